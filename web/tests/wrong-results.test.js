// A faulty machine is found out by the self-test, or else is told by the server.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { HAND_BACK, LEASE, RESULT, beforeEachWorker, relayTo } from "./support/relay.js";
import { ORDER_5, accountOf, eventually, sees, serve, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const TABLE = new URL("../../crates/protocol/tests/volunteer-cases.json", import.meta.url);
const visit = useBrowser();

/** Keeps what workers are asked in `window.asked`, and lets `window.skippedMs` move the clock on. */
function withWorkersWatched() {
  Object.assign(window, { asked: [], skippedMs: 0 });
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message) {
    const { type, problem } = message;
    if (["self-test", "count"].includes(type)) window.asked.push(`${type} ${problem?.order}`);
    postMessage.call(this, message);
  };
  const now = performance.now.bind(performance);
  performance.now = () => now() + window.skippedMs;
}

const act = (server, body) =>
  server.api("POST", "/admin/actions", { token: server.adminToken, body });
const askedOf = (page) => page.evaluate(() => window.asked);
const testsOf = async (page) => (await askedOf(page)).filter((it) => /^self-test \d/.test(it));

test("each campaign's kernels are tested before its first unit, and again after an hour", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-4", "--batch-size", "231");
  const page = await visit(t, server.url, { prepare: withWorkersWatched });
  await pressStart(page);
  await sees(page, "#status", /waits for another volunteer/);
  const changes = (await askedOf(page)).filter((it, at, all) => it !== all[at - 1]);
  assert.deepEqual(changes.slice(1), ["self-test 5", "count 5", "self-test 4", "count 4"]);

  const { seconds } = JSON.parse(readFileSync(TABLE)).self_test;
  await page.evaluate((seconds) => (window.skippedMs = seconds * 1000), seconds);
  await eventually(async () => (await testsOf(page)).length === 3);
});

test("a browser that fails only at order 8 sends nothing, and hands its batch back", async (t) => {
  const server = await serve(t, "--campaign", "order-8-folded");
  const relay = await relayTo(t, server);
  const failAtOrder8 = `addEventListener("message", (event) => {
    if (event.data.type !== "self-test" || event.data.problem?.order !== 8) return;
    event.stopImmediatePropagation();
    postMessage({ type: "failed", message: "planted" });
  });`;
  relay.tamper = beforeEachWorker(() => failAtOrder8);
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(page, "#status", /failed the self-test/);
  await eventually(
    async () => (await server.get("/campaigns/order-8-folded")).active_volunteers === 0,
  );
  assert.deepEqual([LEASE, HAND_BACK, RESULT].map(relay.count), [1, 1, 0]);
});

test("the volunteer is told of a wrong result and of a pause, and counting resumes", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = await relayTo(t, server);
  let allowMore;
  const isMoreAllowed = new Promise((resolve) => (allowMore = resolve));
  relay.tamper = async (request, forward) => {
    if (LEASE.test(request) && relay.count(LEASE) > 1) await isMoreAllowed;
    return forward();
  };
  const page = await visit(t, relay.url, { prepare: withWorkersWatched });
  await page.evaluate(() => {
    const { fetch } = window;
    const falsify = (body) =>
      body?.replace(/"counts":\[.*?\]/, (counts) => counts.replace(/\d+/g, (n) => 2 * n));
    window.fetch = (address, { body, ...request }) =>
      fetch(address, { ...request, body: window.isMended ? body : falsify(body) });
  });
  await pressStart(page);
  await eventually(async () => (await server.get("/admin/campaigns/order-5/batches/1")).results[0]);
  const others = [await StandIn.join(server), await StandIn.join(server)];
  await eventually(async () => {
    for (const other of others) await other.countBatch();
    return (await accountOf(server, page)).wrong_results === 1;
  });
  await sees(page, "#notes", /One of your results was wrong.* overheating/);
  allowMore();
  await eventually(async () => (await testsOf(page)).length > 1);

  await sees(page, "#status", /waits for another volunteer|results were wrong/);
  for (const other of others) await other.countAll();
  await sees(page, "#notes", /Most of your recent results were wrong.* until \d\d:\d\d UTC/);
  await sees(page, "#status", /results were wrong/);

  await page.evaluate(() => (window.isMended = true));
  await act(server, { action: "open", campaign: "order-4" });
  const endPause = "UPDATE volunteers SET paused_until = unixepoch() + 1 WHERE paused_until";
  execFileSync("sqlite3", ["-cmd", ".timeout 20000", join(server.folder, "loshu.db"), endPause]);
  await eventually(async () => (await accountOf(server, page)).pending_credit > 0);
});

test("a block comes with its cause and its end, and counting resumes when it is lifted", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const page = await visit(t, server.url);
  await pressStart(page);
  await sees(page, "#status", /waits for another volunteer/);
  const { id: volunteer } = await accountOf(server, page);
  await act(server, { action: "block", volunteer });
  await sees(page, "#notes", /The operator has blocked you.* until the operator lifts it/);
  await sees(page, "#status", /blocked/);
  await act(server, { action: "unblock", volunteer });
  await sees(page, "#status", /waits for another volunteer/);
});
