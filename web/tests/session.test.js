// What a session counts, and how hard, with no controls in between.

import assert from "node:assert/strict";
import { test } from "node:test";
import { cpuUsed } from "../driver/cpu.js";
import { relayTo } from "./support/relay.js";
import { LONG_BATCH, ORDER_5, eventually, serve, useBrowser } from "./support/scene.js";

const visit = useBrowser();
const ALL_OF_ORDER_4 = ["order-4", "order-4", "order-4"];

/** Starts one worker, as `window.session`, on a page that has no session of its own. */
async function startSession(t, url, { campaign = null, share = 1 }) {
  const page = await visit(t, `${url}/method`);
  await page.evaluate(
    async (campaign, share) => {
      const icon = document.querySelector("link[rel=icon]");
      const { Session } = await import(new URL("js/volunteer/session.js", icon.href).href);
      window.session = new Session({ onChange() {}, onStored() {} });
      window.session.setCampaign(campaign);
      window.session.setShare(share);
      window.session.setWorkers(1);
      window.session.start();
    },
    campaign,
    share,
  );
  return page;
}

function activityOf(page) {
  return page.evaluate(() => window.session.slots[0].activity);
}

/** The campaigns that the relay has passed leases of, in order. */
function recordLeases(relay, alter = (_request, reply) => reply) {
  const leased = [];
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    if (request.endsWith("/leases") && reply.status === 201) {
      leased.push(JSON.parse(reply.body).campaign);
    }
    return alter(request, reply);
  };
  return leased;
}

test("the chosen campaign comes first, and the others when it has no work", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-4", "--batch-size", "462");
  const relay = await relayTo(t, server);
  const leased = recordLeases(relay);
  await startSession(t, relay.url, { campaign: "order-4" });
  await eventually(() => leased.includes("order-5"));
  assert.deepEqual(leased, [...ALL_OF_ORDER_4, "order-5"]);
});

test("a campaign that the core does not know is passed over", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-4", "--batch-size", "462");
  const relay = await relayTo(t, server);
  const leased = recordLeases(relay, (request, reply) =>
    request.endsWith("/campaigns")
      ? { ...reply, body: String(reply.body).replace('"pairs"', '"cubes"') }
      : reply,
  );
  const page = await startSession(t, relay.url, { campaign: "order-5" });
  await eventually(async () => (await activityOf(page)).reason === "needs-other-volunteer");
  assert.deepEqual(leased, ALL_OF_ORDER_4);
});

test("a worker keeps to its share of a core, which can change in mid-batch", async (t) => {
  const server = await serve(t, ...LONG_BATCH);
  const page = await startSession(t, server.url, { share: 1 });
  await eventually(async () => (await activityOf(page)).state === "counting");
  await page.evaluate(() => window.session.setShare(0.1));
  await eventually(async () => {
    const { workers } = await cpuUsed(page.browser(), 2);
    return 0 < workers && workers < 0.15;
  });
});

test("a worker script that only calls the module's serve() tests, counts and describes", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  const script = `import init, { serve } from "./counter.js";
    init().then(serve).then(() => postMessage({ type: "loaded" }));`;
  relay.tamper = async (request, forward) =>
    request.endsWith("worker/main.js") ? { ...(await forward()), body: script } : forward();
  const page = await visit(t, `${relay.url}/method`);
  const [passed, counted, described, failed] = await page.evaluate(async () => {
    const icon = document.querySelector("link[rel=icon]");
    const worker = new Worker(new URL("js/worker/main.js", icon.href), { type: "module" });
    const reply = () =>
      new Promise((resolve) => {
        worker.onmessage = ({ data }) => data.type !== "progress" && resolve(data);
      });
    const ask = (request) => (worker.postMessage(request), reply());
    const problem = { kind: "pairs", order: 5 };
    await reply();
    return [
      await ask({ type: "self-test" }),
      await ask({ type: "count", problem, first: 1, last: 462 }),
      await ask({ type: "describe", problem, id: 1, seed: 1 }),
      await ask({ type: "count", problem, first: 1, last: 463 }),
    ];
  });
  assert.deepEqual(
    [passed.type, counted.counts.length, counted.subtotal, described.type, failed.type],
    ["passed", 462, "48544", "pair", "failed"],
  );
});
