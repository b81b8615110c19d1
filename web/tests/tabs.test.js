// Of a visitor's tabs, exactly one counts.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { LEASE, RESULT, relayTo } from "./support/relay.js";
import {
  ORDER_5,
  accountOf,
  countingWorkers,
  eventually,
  sees,
  serve,
  textOf,
  unsentResults,
  useBrowser,
  withHurry,
} from "./support/scene.js";

const visit = useBrowser("chromium", {
  args: ["--host-resolver-rules=MAP classroom.test 127.0.0.1"],
});

/** A tab that has its turn soon runs out of work, and then says so. */
const HAS_TURN = /waits for another volunteer/;
const STANDS_BY = /moved to another tab/;

/** At a plain-HTTP address, where there are no Web Locks. */
async function firstTab(t) {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const url = server.url.replace("127.0.0.1", "classroom.test");
  return visit(t, url, { prepare: withHurry });
}

test("a second tab takes over until it closes or crashes, but Stop stops both", async (t) => {
  const first = await firstTab(t);
  const takeOver = async () => {
    await sees(first, "#status", HAS_TURN);
    const second = await visit(t, first.url(), { sameVisitorAs: first });
    await pressStart(second);
    await sees(first, "#status", STANDS_BY);
    await eventually(() => countingWorkers(first).length === 0);
    await sees(second, "#status", HAS_TURN);
    return second;
  };
  await pressStart(first);
  await (await takeOver()).close();

  const crashing = await takeOver();
  crashing.on("error", () => {});
  (await crashing.createCDPSession()).send("Page.crash").catch(() => {});
  await first.evaluate(() => (window.hurry = 20));
  await sees(first, "#status", HAS_TURN);
  await first.evaluate(() => (window.hurry = 1));

  await (await takeOver()).click("#stop");
  await sees(first, "#status", /stopped in another tab/);
  assert.equal(countingWorkers(first).length, 0);
});

test("of tabs that start by themselves and load together, exactly one counts", async (t) => {
  const first = await firstTab(t);
  await first.$eval("#auto-start", (box) => box.click());
  const more = [1, 2].map(() => visit(t, first.url(), { sameVisitorAs: first }));
  const tabs = [first, ...(await Promise.all(more))];
  for (let round = 0; round < 2; round++) {
    await Promise.all(tabs.map((tab) => tab.reload()));
    await eventually(async () => {
      const lines = await Promise.all(tabs.map((tab) => textOf(tab, "#status")));
      const saying = (pattern) => lines.filter((line) => pattern.test(line)).length;
      const working = tabs.filter((tab) => countingWorkers(tab).length > 0).length;
      assert.deepEqual([saying(HAS_TURN), saying(STANDS_BY), working], [1, 2, 1]);
      return true;
    });
  }
});

test("the tab that takes over sends the results that a closed one left", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const relay = await relayTo(t, server);
  let lost = LEASE;
  relay.tamper = (request, forward) => (lost.test(request) ? null : forward());
  const first = await visit(t, relay.url);
  await pressStart(first);
  await sees(first, "#status", /cannot be reached/);
  const second = await visit(t, relay.url, { sameVisitorAs: first });
  await pressStart(second);
  await eventually(() => countingWorkers(first).length === 0);
  lost = RESULT;
  await sees(second, "#notes", /Kept here .* 1 finished result/);
  await second.close();
  lost = LEASE;
  await eventually(async () => (await unsentResults(first)).length === 0);
  assert.equal((await accountOf(server, first)).pending_credit, 20);
});
