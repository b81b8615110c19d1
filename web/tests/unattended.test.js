// The machine lets a tab down, and counting goes on with nobody there.

import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseWorkers, pressStart } from "../driver/browser.js";
import { HAND_BACK, LEASE, beforeEachWorker, relayTo } from "./support/relay.js";
import {
  LONG_BATCH,
  ORDER_5,
  countingWorkers,
  eventually,
  saved,
  sees,
  serve,
  useBrowser,
  withHurry,
} from "./support/scene.js";

const visit = useBrowser();
/** 24 MiB for each module, in pages of 64 KiB: enough for order 5, and too little for order 8. */
const visitWithLittleMemory = useBrowser("chromium", {
  args: ["--js-flags=--wasm-max-mem-pages=384"],
});

test("a worker that hangs is replaced, and its batch is handed back", async (t) => {
  const relay = await relayTo(t, await serve(t, ...LONG_BATCH));
  const page = await visit(t, relay.url, { prepare: withHurry });
  await pressStart(page);
  await sees(page, "#worker-list", /batch 1/);
  const [hung] = countingWorkers(page);
  await hung.evaluate(
    () =>
      void setTimeout(() => {
        for (;;);
      }),
  );
  await page.evaluate(() => (window.hurry = 50));
  await eventually(() => relay.count(HAND_BACK) > 0);
  await page.evaluate(() => (window.hurry = 1));
  await sees(page, "#notes", /was replaced\. It stopped making progress/);
  await eventually(() => relay.count(LEASE) > 1 && !countingWorkers(page).includes(hung));
  await sees(page, "#worker-list", /batch 1/);
});

test("a worker that hangs in its self-test is replaced, and the browser is not blamed", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5, "--ids", "1-20"));
  let prelude = `addEventListener("message", (event) => event.stopImmediatePropagation());`;
  relay.tamper = beforeEachWorker(() => prelude);
  const page = await visit(t, relay.url, { prepare: withHurry });
  await page.evaluate(() => (window.hurry = 50));
  await pressStart(page);
  await sees(page, "#notes", /was replaced\. It stopped making progress/);
  assert.equal(relay.count(LEASE), 0);
  prelude = "";
  await eventually(() => relay.count(LEASE) > 0);
  await page.evaluate(() => (window.hurry = 1));
  await sees(page, "#credit", /Pending credit 20 /);
});

test("workers that keep crashing are replaced every time", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5, "--ids", "1-20"));
  const crash = `addEventListener("message", () => { throw new Error("planted"); });`;
  let workers = 0;
  relay.tamper = beforeEachWorker(() => (++workers > 5 ? "" : crash));
  const page = await visit(t, relay.url, { prepare: withHurry });
  await page.evaluate(() => (window.hurry = 50));
  await pressStart(page);
  await eventually(() => workers > 5);
  await page.evaluate(() => (window.hurry = 1));
  await sees(page, "#credit", /Pending credit 20 /);
});

test("too little memory is named, no lease is left behind, and a smaller campaign is counted", async (t) => {
  const server = await serve(t, "--campaign", "order-8-folded", ...ORDER_5);
  const page = await visitWithLittleMemory(t, server.url, { cores: 4 });
  await pressStart(page);
  await sees(page, "#notes", /ran out of memory.* leaves out the .*8 × 8 count/);
  await sees(page, "#credit", /Pending credit 462 /);
  await sees(page, "#worker-list", /Core 2/);
  assert.equal((await server.get("/campaigns/order-8-folded")).active_volunteers, 0);
});

test("where memory has room for only some workers, those count", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5, "--ids", "1-20"));
  const refuse = `WebAssembly.instantiate = WebAssembly.instantiateStreaming = async () => {
    throw new RangeError("WebAssembly.instantiate(): Out of memory: Cannot allocate Wasm memory");
  };`;
  let workers = 0;
  relay.tamper = beforeEachWorker(() => (++workers > 2 ? refuse : ""));
  const smallMachine = () => Object.defineProperty(navigator, "deviceMemory", { value: 2 });
  const page = await visit(t, relay.url, { cores: 16, prepare: smallMachine });
  assert.equal(await page.$eval("input#workers", (slider) => slider.value), "4");
  await pressStart(page);
  await sees(page, "#notes", /ran out of memory.* uses only 2 of your cores/);
  await sees(page, "#credit", /Pending credit 20 /);
});

test("where only long runs exhaust the memory, the campaign goes on in shorter ones", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  const failLongJobs = `addEventListener("message", (event) => {
    if (!(event.data.last - event.data.first >= 80)) return;
    event.stopImmediatePropagation();
    throw new WebAssembly.RuntimeError("unreachable");
  });`;
  relay.tamper = beforeEachWorker(() => failLongJobs);
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(
    page,
    "#notes",
    /ran out of memory.* takes fewer batches of the 5 × 5 count at a time/,
  );
  await sees(page, "#credit", /Pending credit 462 /);
});

test("with full storage nobody is signed up, until there is room", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5, "--ids", "1-20"));
  const page = await visit(t, relay.url);
  await page.evaluate(() => {
    for (let size = 1 << 22, piece = 0; size > 0;) {
      try {
        localStorage.setItem(`other.${piece++}`, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await pressStart(page);
  await sees(page, "#status", /storage is full/);
  assert.equal(relay.count(/^POST/), 0);

  await page.evaluate(() => localStorage.removeItem("other.0"));
  await sees(page, "#credit", /Pending credit 20 /);
  assert.ok((await saved(page, "identity")).token);
});

test("a wake lock that was refused, or taken away, is asked for again at the next gesture", async (t) => {
  const refusingOnce = () => {
    window.locks = [];
    navigator.wakeLock.request = async () => {
      const lock = { released: window.locks.length === 0, release() {} };
      if (window.locks.push(lock) === 1) throw new DOMException("no gesture", "NotAllowedError");
      return lock;
    };
  };
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const page = await visit(t, server.url, { prepare: refusingOnce });
  const requestsAfterGesture = async () => {
    await page.keyboard.press("a");
    return page.evaluate(() => window.locks.length);
  };
  await page.$eval("#keep-awake", (box) => box.click());
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 20 /);
  assert.equal(await page.evaluate(() => window.locks.length), 1);
  assert.deepEqual([await requestsAfterGesture(), await requestsAfterGesture()], [2, 2]);
  await page.evaluate(() => (window.locks[1].released = true));
  assert.equal(await requestsAfterGesture(), 3);
});

test("a tab that closes hands back hundreds of leases in one request, and only its own", async (t) => {
  const server = await serve(t, "--campaign", "order-7", "--rate-limit", "0");
  const relay = await relayTo(t, server);
  const batches = [];
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    if (LEASE.test(request) && reply.status === 201) {
      const lease = JSON.parse(reply.body);
      batches.push(...[lease, ...(lease.more ?? [])].map(({ batch }) => batch));
    }
    return reply;
  };
  const withLongRunsAndIdleWorkers = () => {
    const { fetch } = window;
    window.fetch = (address, { body, ...request }) =>
      fetch(address, { ...request, body: body?.replace('"runs":{}', '"runs":{"order-7":64}') });
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (message) {
      if (message.type !== "count") postMessage.call(this, message);
    };
  };
  const page = await visit(t, relay.url, { cores: 5, prepare: withLongRunsAndIdleWorkers });
  await chooseWorkers(page, 5);
  await pressStart(page);
  await sees(page, "#worker-list", /(batches.*){5}/);
  assert.ok(batches.length > 256, `${batches.length} leases`);
  const { token } = await saved(page, "identity");
  const { batch: elsewhere } = await server.api("POST", "/leases", { token, body: { runs: {} } });
  const leasesOn = async (batch) =>
    (await server.get(`/admin/campaigns/order-7/batches/${batch}`)).leases.length;

  const stranger = await server.api("POST", "/volunteers");
  const runs = [{ campaign: "order-7", first_batch: 1, last_batch: 2 ** 32 - 1 }];
  await server.api("POST", "/leases/hand-back", { token: stranger.token, body: { runs } });
  assert.equal(await leasesOn(batches[0]), 1);

  await page.close();
  await eventually(async () => {
    for (const batch of batches) assert.equal(await leasesOn(batch), 0);
    return true;
  });
  assert.deepEqual([relay.count(HAND_BACK), await leasesOn(elsewhere)], [1, 1]);
});
