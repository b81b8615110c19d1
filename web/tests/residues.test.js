// Campaigns by residues: order 4 from end to end, and real units of order 8.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { act, signIn, unfold } from "./support/admin.js";
import { workNatively } from "./support/native.js";
import { reaches, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { assertAssociativeMagic, squaresOn } from "./support/squares.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

test("order 4 is accepted at 48 through two browsers", async (t) => {
  const server = await serve(t, "--campaign", "order-4");
  const pages = [await visit(t, server.url), await visit(t, server.url)];
  for (const page of pages) await pressStart(page);
  await sees(pages[0], ".total", /Accepted total 48 associative magic squares of order 4/);
  assertAssociativeMagic((await squaresOn(pages[0]))[0].rows, 4);
});

test("a wrong residue on which two agree ends in failed-check, and a recount mends it", async (t) => {
  const server = await serve(t, "--campaign", "order-4", "--audit-rate", "0");
  const { primes } = (await server.get("/campaigns/order-4")).problem;
  for (const name of ["One", "Other"]) {
    const colluder = await StandIn.join(server, { name }, { campaign: "order-4" });
    await colluder.countBatch((residue, id) => (id === 3 ? (residue + 1) % primes[0] : residue));
  }
  const pages = [await visit(t, server.url), await visit(t, server.url)];
  for (const page of pages) await pressStart(page);
  await sees(pages[0], ".campaign", /Failed its check .* The count failed a check/);
  await sees(pages[0], "#status", /failed its check/);
  assert.equal(await pages[0].$(".total"), null);
  assert.equal((await server.get("/campaigns/order-4")).total, null);

  const admin = await visit(t, `${server.url}/admin`);
  await signIn(admin, server.adminToken);
  await sees(admin, "#attention", /^order-4 cannot be accepted\. The total failed its check/);
  await act(admin, "Recount all of order-4", /IDs to count \d+/);
  await sees(admin, ".answer", /^The total is 48$/);
  await unfold(admin);
  await sees(admin, ".beside", /^The estimate that checks the total 4\d.* times this/);
});

test("Chromium and loshu work confirm real units of order 8, and one is audited", async (t) => {
  const server = await serve(t, "--campaign", "order-8", "--ids", "1000001-1000002");
  workNatively(t, server);
  const page = await visit(t, server.url);
  await pressStart(page);
  await sees(page, "#worker-list", /8 × 8, batch [12]/);
  await sees(page, "#gallery", /helping to count/);
  assertAssociativeMagic((await squaresOn(page))[0].rows, 8);

  await reaches(server, "order-8", "accepted");
  const files = await Promise.all(
    [1, 2].map((batch) => server.get(`/admin/campaigns/order-8/batches/${batch}`)),
  );
  for (const { results } of files) {
    const clients = results.map(({ build, standing }) => `${build.split("-")[0]} ${standing}`);
    assert.deepEqual(clients.sort(), ["native credited", "web credited"]);
  }
  assert.ok(files.some(({ audits, units }) => audits[0]?.answer === units[0].answers[0]));
  await sees(page, ".campaign", /gives no total.* 2 of 2 batches/);
});

test("the whole of order 8 is shown at its real size, with no total and no residues", async (t) => {
  const server = await serve(t, "--campaign", "order-8");
  const { units } = await server.get("/campaigns/order-8");
  const page = await visit(t, server.url);
  await sees(
    page,
    ".campaign",
    new RegExp(`An open problem.* 0% 0 of ${units.toLocaleString("en")} batches`),
  );
  assert.match(await textOf(page, ".campaign"), /Time left Unknown .* results stay private/);

  await page.goto(`${server.url}/explore?campaign=order-8&id=${units}`);
  await sees(page, "#unit", /Node.* Prime [\d,]+ State Not counted yet Residue Not public yet/);
  assertAssociativeMagic((await squaresOn(page))[0].rows, 8);
});
