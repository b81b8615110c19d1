// The page treats the server's answers as the table says that `loshu work` is also held to.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { retryAfter } from "../site/js/lib/api.js";
import { backOff, longBackOff } from "../site/js/volunteer/retry.js";
import { LEASE, RESULT, refusalOf, relayTo } from "./support/relay.js";
import { ORDER_5, eventually, sees, serve, useBrowser, withHurry } from "./support/scene.js";

const TABLE = new URL("../../crates/protocol/tests/volunteer-cases.json", import.meta.url);
const table = JSON.parse(readFileSync(TABLE));
const visit = useBrowser();

/** Offers `newOutbox(listener)` on a page that has no session of its own. */
async function pageWithOutboxes(t, relay) {
  const page = await visit(t, `${relay.url}/method`, { prepare: withHurry });
  await page.evaluate(async () => {
    const icon = document.querySelector("link[rel=icon]");
    const { Outbox } = await import(new URL("js/volunteer/outbox.js", icon.href).href);
    const deaf = { onChange() {}, onStored() {}, onRefused() {} };
    window.newOutbox = (listener) => new Outbox({ ...deaf, ...listener });
  });
  return page;
}

test("Retry-After is read, and waits span their ranges", (t) => {
  for (const { headers, seconds } of table.retry_after.cases) {
    assert.equal(retryAfter(new Headers(headers)), seconds, JSON.stringify(headers));
  }
  const random = t.mock.method(Math, "random");
  const range = (wait) =>
    [0, 1]
      .map((chance) => (random.mock.mockImplementation(() => chance), wait()))
      .sort((one, other) => one - other);
  for (const { failures, asked, wait } of table.back_off.cases) {
    assert.deepEqual(
      range(() => backOff(failures, asked)),
      wait,
    );
  }
  for (const { failures, wait } of table.result_retries.cases) {
    assert.deepEqual(
      range(() => longBackOff(failures)),
      wait,
    );
  }
});

test("each answer to a result has its outcome", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = await relayTo(t, server);
  const { headers: ofServer } = await refusalOf(server, 500, "");
  const { cases } = table.answers;
  relay.tamper = (request, forward) => {
    if (!RESULT.test(request)) return forward();
    const { status, from_server: isFromServer, body } = cases[request.split("/").at(-2)];
    const text = typeof body === "string" ? body : JSON.stringify(body);
    return { status, headers: isFromServer ? ofServer : {}, body: text };
  };
  const page = await pageWithOutboxes(t, relay);
  const outcomeOf = async (lease) => {
    const heard = [];
    const outbox = await new Promise((resolve) => {
      const outbox = window.newOutbox({
        onStored: () => heard.push("delivered"),
        onRefused: () => heard.push("set-aside"),
        onChange: () => resolve(outbox),
      });
      outbox.send({ lease, token: "t", build: "b", counts: [] });
    });
    const isSaved = `loshu.v1.result.${lease}` in localStorage;
    return isSaved ? (outbox.delayedResults > 0 ? "retry" : "keep") : heard.join();
  };
  for (const [index, expected] of cases.entries()) {
    assert.deepEqual({ ...expected, outcome: await page.evaluate(outcomeOf, index) }, expected);
  }
});

test("only a result's first failures hold up the work", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  relay.tamper = (request, forward) => (RESULT.test(request) ? { status: 502 } : forward());
  const page = await pageWithOutboxes(t, relay);
  const holdsUp = await page.evaluate(
    () =>
      new Promise((resolve) => {
        window.hurry = 10_000;
        const seen = [];
        const outbox = window.newOutbox({
          onChange: () => seen.push(Boolean(outbox.obstacle)) === 11 && resolve([...seen]),
        });
        outbox.send({ lease: "a", token: "t", build: "b", counts: [] });
      }),
  );
  for (const { failures, holds_up_work: expected } of table.result_retries.cases) {
    assert.equal(holdsUp[Math.min(failures, 11) - 1], expected, `after ${failures}`);
  }
});

test("a backlog makes the page ask for work rarely, until a result gets through", async (t) => {
  const { results, seconds } = table.backlog;
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  relay.tamper = (request, forward) => (/stuck/.test(request) ? { status: 502 } : forward());
  const page = await visit(t, `${relay.url}/method`);
  await page.evaluate((results) => {
    for (let n = 0; n < results; n++) {
      const result = { lease: `stuck${n}`, token: "t", build: "b", counts: [] };
      localStorage.setItem(`loshu.v1.result.stuck${n}`, JSON.stringify(result));
    }
  }, results);
  await page.evaluateOnNewDocument((seconds) => {
    const { setTimeout } = window;
    window.setTimeout = (action, ms) =>
      ms === seconds * 1000 ? (window.endWait = action) : setTimeout(action, ms);
  }, seconds);
  await page.goto(relay.url);
  await sees(page, "#notes", new RegExp(`${results} finished results`));
  await pressStart(page);
  await eventually(() => page.evaluate(() => "endWait" in window));
  assert.equal(relay.count(LEASE), 0);
  await page.evaluate(() => window.endWait());
  await sees(page, "#credit", /Pending credit 462 /);
});
