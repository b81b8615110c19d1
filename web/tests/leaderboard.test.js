import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { ORDER_5, press, sees, serve, textOf, type, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

const choose = (page, value) => page.click(`#filters [value=${value}]`);

test("a name shows once its work is confirmed, without a reload", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const donor = await visit(t, server.url);
  await type(donor, "#name", "Ὑπατία");
  await type(donor, "#team", "Alexandria");
  await press(donor, "Save");
  await sees(donor, "#name-outcome", /once you have credit/);
  await pressStart(donor);
  await sees(donor, "#credit", /Pending credit 462 .* Confirmed credit 0 .* Rank None yet/);

  const board = await visit(t, `${server.url}/leaderboard`, { sameVisitorAs: donor });
  await sees(board, "#ranking", /as soon as their batches are confirmed/);
  await (await StandIn.join(server, { name: "الخوارزمي", team: "alexandria" })).countBatch();
  await sees(board, "tr.mine", /^1 Ὑπατία \(volunteer 1\) ?Alexandria \(team 1\) ?You 20$/);
  assert.match(await textOf(board, "#ranking"), /الخوارزمي/);

  await choose(board, "teams");
  await sees(board, "tr.mine", /^1 Alexandria \(team 1\) ?2 members ?Your team 40$/);
  for (const period of ["week", "today"]) {
    await Promise.all([
      board.waitForResponse((reply) => reply.ok() && reply.url().includes(`period=${period}`)),
      choose(board, period),
    ]);
  }
});

test("paging and search keep one's own row in sight", async (t) => {
  const server = await serve(
    t,
    ...ORDER_5,
    "--batch-size",
    "4",
    "--rate-limit",
    "0",
    "--audit-rate",
    "0",
  );
  await (await StandIn.join(server, { name: "Leader" })).countAll();
  let last;
  for (let number = 1; number <= 29; number++) {
    last = await StandIn.join(server, { name: `Counter ${number}` });
    await last.countBatch();
    if (number < 29) await last.countBatch();
  }
  const page = await visit(t, `${server.url}/method`);
  await page.evaluate(
    (identity) => localStorage.setItem("loshu.v1.identity", identity),
    JSON.stringify({ id: last.id, token: last.token }),
  );
  await page.goto(`${server.url}/leaderboard`);
  const rows = async () => (await page.$$("#ranking tbody tr")).length;

  await sees(
    page,
    "#ranking",
    /1 Leader \(volunteer 1\) 228 .* 30 Counter 29 \(volunteer 30\) ?You 4 Previous 1 to 25 of 30/,
  );
  assert.equal(await rows(), 26);
  await press(page, "Next");
  await sees(page, ".pager", /26 to 30 of 30/);
  assert.equal(await rows(), 5);
  await type(page, "#search", "lead");
  await sees(
    page,
    "#ranking tbody",
    /^1 Leader \(volunteer 1\) 228 30 Counter 29 \(volunteer 30\) ?You 4$/,
  );
  await type(page, "#search", "nobody");
  await sees(page, "#ranking", /Nobody with credit in this period has that name/);
});
