// Counting goes on, or the visitor learns why not, whatever the browser does.

import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseWorkers, pressStart } from "../driver/browser.js";
import { observedAfter, watch } from "../driver/watch.js";
import { HAND_BACK, LEASE, relayTo } from "./support/relay.js";
import {
  LONG_BATCH,
  ORDER_5,
  accountOf,
  countingWorkers,
  eventually,
  reaches,
  sees,
  serve,
  useBrowser,
} from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

test("a hidden tab keeps counting, even if its timers never fire", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = await relayTo(t, server);
  const page = await visit(t, relay.url, {
    prepare: () => (window.setTimeout = window.setInterval = () => 0),
  });
  const whileOffline = (request, forward) => (LEASE.test(request) ? null : forward());
  relay.tamper = whileOffline;
  await page.$eval("#start", (start) => start.click());
  await eventually(() => relay.count(LEASE) > 0);

  await (await visit(t, `${server.url}/method`, { sameVisitorAs: page })).bringToFront();
  await eventually(() => page.evaluate(() => document.hidden));
  relay.tamper = (_request, forward) => forward();
  await eventually(async () => (await accountOf(server, page)).pending_credit === 462);
  assert.ok(await page.evaluate(() => document.hidden));
});

test("a clock that jumps by years changes nothing", async (t) => {
  const server = await serve(t, ...ORDER_5, "--local-workers", "1");
  const withWildClock = () => {
    let readings = 0;
    const now = () => (readings++ % 2) * 4e12;
    window.Date = Object.assign(
      new Proxy(Date, {
        construct: (Real, given) => new Real(...(given.length ? given : [now()])),
      }),
      { now },
    );
  };
  const page = await visit(t, server.url, { prepare: withWildClock });
  await pressStart(page);
  await sees(page, ".total", /48,544/);
});

test("a browser that adds vectors wrongly fails the self-test, and takes no lease", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  // The opcodes of f64x2.add and f64x2.sub.
  const [add, subtract] = ["\xfd\xf0\x01", "\xfd\xf1\x01"];
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    if (!request.endsWith(".wasm")) return reply;
    return {
      ...reply,
      body: Buffer.from(reply.body.toString("latin1").replaceAll(add, subtract), "latin1"),
    };
  };
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(page, "#status", /failed the self-test, so it cannot take part/);
  assert.equal(relay.count(LEASE), 0);
});

test("a crashed worker is reported and replaced, and its batch is handed back", async (t) => {
  const relay = await relayTo(t, await serve(t, ...LONG_BATCH));
  const page = await visit(t, relay.url);
  await chooseWorkers(page, 1);
  await pressStart(page);
  await sees(page, "#worker-list", /batch 1/);
  const [counter] = countingWorkers(page);
  await counter.evaluate(() => void (performance.now = null));
  await sees(
    page,
    "#notes",
    /A worker crashed and was replaced.*performance.now is not a function/,
  );
  await eventually(() => relay.count(HAND_BACK) === 1 && relay.count(LEASE) === 2);
  await sees(page, "#worker-list", /batch 1/);
});

test("a module that did not arrive is fetched again", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  relay.tamper = (request, forward) => (request.endsWith(".wasm") ? null : forward());
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(page, "#status", /did not load/);
  relay.tamper = (_request, forward) => forward();
  await sees(page, "#credit", /Pending credit 462 /);
});

test("a browser that cannot take part is told why", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const lacks = {
    "WebAssembly\\.": () => delete window.WebAssembly,
    "WebAssembly SIMD": () => (WebAssembly.validate = () => false),
    "module workers": () => (window.Worker = class {}),
  };
  for (const [feature, prepare] of Object.entries(lacks)) {
    const page = await visit(t, server.url, { prepare });
    await sees(page, "#status", new RegExp(`cannot take part: it has no ${feature}`));
    await sees(page, ".campaign", /24 batches/);
    assert.ok(await page.$("#start:disabled"));
  }
});

test("a browser that saves nothing can count, and is warned", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-40");
  const withoutStorage = () =>
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("denied", "SecurityError");
      },
    });
  const page = await visit(t, server.url, { prepare: withoutStorage });
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 40 /);
  await sees(page, "#notes", /lets us save nothing/);
});

test("a stalled volunteer does not hold the last batch", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  await (await StandIn.join(server)).countAll();
  assert.ok(await (await StandIn.join(server)).lease());
  await pressStart(await visit(t, server.url));
  await reaches(server, "order-5", "accepted");
});

test("nothing piles up over 200 batches", async (t) => {
  const server = await serve(t, ...ORDER_5, "--batch-size", "2", "--rate-limit", "0");
  const page = await visit(t, server.url, { prepare: watch });
  // A leak would grow with the jobs, and runs would make a handful of them.
  await page.evaluate(() => {
    const { fetch } = window;
    window.fetch = (address, { body, ...request }) =>
      fetch(address, { ...request, body: body?.replace(/"runs":{.*?}/, '"runs":{}') });
  });
  await chooseWorkers(page, 1);
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 462 /);

  const { memoryBytes: memory } = await observedAfter(page, 231);
  assert.equal(memory.length, 231);
  assert.equal(memory[230], memory[30]);
  assert.deepEqual(await page.evaluate(() => Object.keys(localStorage).sort()), [
    "loshu.v1.identity",
    "loshu.v1.settings",
    "loshu.v1.visit",
  ]);
  await (await page.createCDPSession()).send("HeapProfiler.collectGarbage");
  const { JSEventListeners: listeners, Nodes: nodes } = await page.metrics();
  assert.ok(listeners < 100 && nodes < 2000, `${listeners} listeners, ${nodes} nodes`);
});
