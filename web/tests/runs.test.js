// The page sizes its jobs, and never lets a worker wait for the network.

import assert from "node:assert/strict";
import { test } from "node:test";
import { HAND_BACK, LEASE, RESULT, relayTo } from "./support/relay.js";
import { ORDER_5, eventually, press, sees, serve, useBrowser } from "./support/scene.js";

const visit = useBrowser();

test("the first job is one batch, later ones are runs, and the last batches come singly", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  const lengths = [];
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    if (reply.status === 201 && LEASE.test(request)) {
      lengths.push(1 + (JSON.parse(reply.body).more?.length ?? 0));
    }
    return reply;
  };
  const page = await visit(t, relay.url);
  await press(page, "Start");
  await sees(page, "#squares-counted", /You have counted 48,544 squares/);
  assert.deepEqual(lengths, [1, 8, 8, 5, 1, 1]);
  await eventually(() => relay.count(RESULT) === 24);
});

test("a run is leased ahead and sent batch by batch, and Stop hands the rest back", async (t) => {
  const server = await serve(t, "--campaign", "order-8-folded", "--audit-rate", "0");
  const relay = await relayTo(t, server);
  const page = await visit(t, relay.url);
  await press(page, "Start");
  await eventually(() => relay.count(RESULT) >= 2);
  await sees(page, "#worker-list", /batches 2 to \d/);
  await press(page, "Stop");

  const order = relay.log.filter((line) => LEASE.test(line) || RESULT.test(line));
  assert.match(order[1], LEASE);
  await eventually(
    async () => (await server.get("/campaigns/order-8-folded")).active_volunteers === 0,
  );
  assert.ok(relay.count(HAND_BACK) > 0);
});
