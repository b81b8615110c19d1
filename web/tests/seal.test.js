// The folded grid in a browser, and what the pages say of a seal.

import assert from "node:assert/strict";
import { test } from "node:test";
import { countInWorker } from "../driver/browser.js";
import { signIn, unfold } from "./support/admin.js";
import { ORDER_5, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

/** Each order's problem, with residues by ID that were worked out apart from this code. */
const FOLDED = [
  [
    { order: 7, primes: [67107809, 67105081, 67104833], roots: [42006879, 23267121, 2042639] },
    { 1: "13435178", 2: "21660900", 9797: "40928016", 48612: "26059428" },
  ],
  [
    {
      order: 8,
      primes: [67107317, 67104601, 67101109, 67094513],
      roots: [19253597, 10929202, 24080502, 64636106],
    },
    { 1: "35997691", 2645742: "63999810" },
  ],
];

test("a browser gets the reference residues on the folded grid", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, `${server.url}/method`);
  for (const [problem, residues] of FOLDED) {
    for (const [id, residue] of Object.entries(residues)) {
      const ids = { first: Number(id), last: Number(id) };
      const { counts } = await countInWorker(page, { kind: "folded", ...problem }, ids);
      assert.deepEqual(counts, [residue], `order ${problem.order}, ID ${id}`);
    }
  }
});

test("the pages show a seal's prime and its command only once the total is accepted", async (t) => {
  const server = await serve(t, ...ORDER_5, "--batch-size", "462");
  const [page, admin] = [await visit(t, server.url), await visit(t, `${server.url}/admin`)];
  await signIn(admin, server.adminToken);
  await unfold(admin);
  await sees(admin, ".seal", /^The seal is ready\D*$/);
  await sees(page, ".campaign", /0 of 1 batch/);
  assert.equal(await page.$(".seal"), null);

  for (const name of ["One", "Other"]) await (await StandIn.join(server, { name })).countAll();
  for (const each of [page, admin]) {
    await each.bringToFront();
    await sees(each, ".seal", /^Sealed/);
    const { prime } = (await server.get("/campaigns/order-5")).seal;
    const command = `loshu seal --order 5 --total 48544 --prime ${prime}`;
    assert.equal(await textOf(each, ".seal code"), command);
  }
});

test("a total that no seal has checked says so", async (t) => {
  const server = await serve(t, ...ORDER_5, "--batch-size", "462", "--audit-rate", "0");
  for (const name of ["One", "Other"]) await (await StandIn.join(server, { name })).countAll();
  await sees(await visit(t, server.url), ".seal", /^Not sealed\. This total has not been checked/);
});
