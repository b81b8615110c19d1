// Real browsers count real pairs, from Start to the accepted total.

import assert from "node:assert/strict";
import { test } from "node:test";
import { countInWorker, pressStart } from "../driver/browser.js";
import { workNatively } from "./support/native.js";
import { relayTo } from "./support/relay.js";
import { ORDER_5, accountOf, eventually, press, sees, serve, useBrowser } from "./support/scene.js";
import { countNatively } from "./support/stand-in.js";

const visit = useBrowser("chromium");
const visitInFirefox = useBrowser("firefox");

test("two visitors finish order 5, and the page shows its total", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const pages = [await visit(t, server.url), await visit(t, server.url)];
  for (const page of pages) await press(page, "Start");
  for (const page of pages) {
    await sees(page, ".total", /Accepted total 48,544 /);
    await sees(page, "#status", /accepted/);
    await sees(page, "#squares-counted", /You have counted 48,544 squares/);
    await sees(page, "#credit", /Pending credit 0 .* Confirmed credit 462 .* Rank 1 /);
    assert.deepEqual(page.complaints, []);
  }
});

test("nothing is computed, and nobody is signed up, before Start", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  const page = await visit(t, relay.url);
  await sees(page, ".campaign", /0 of 24 batches/);
  assert.equal(page.workers().length, 0);
  assert.equal(relay.count(/^POST|\.wasm$/), 0);
});

test("one visitor sees order-7 batches confirmed by the server's own worker", async (t) => {
  const batches = ["--ids", "400001-400008", "--batch-size", "4", "--audit-rate", "0"];
  const server = await serve(t, "--campaign", "order-7", ...batches, "--local-workers", "1");
  const page = await visit(t, server.url);
  await press(page, "Start");
  await sees(page, ".total", /Accepted subtotal of this server's part/);
  await sees(page, "#credit", /Confirmed credit 8 /);
  const map = await page.$eval(".map svg", (picture) => picture.ariaLabel);
  assert.match(map, /2 confirmed.* Your work is in 2 tiles/);
  assert.equal((await server.get("/campaigns/order-7/units/400001")).count, "10503485806");
});

test("simd128 gives the counts of the paper's method", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, `${server.url}/method`);
  for (const [order, first, last] of [
    [3, 1, 1],
    [5, 1, 462],
    [7, 1, 2],
    [7, 817189, 817190],
  ]) {
    const { backend, counts } = await countInWorker(
      page,
      { kind: "pairs", order },
      { first, last },
    );
    const ids = ["--ids", `${first}-${last}`];
    const expected = await countNatively("--order", `${order}`, ...ids, "--method", "profile");
    assert.match(backend, /simd128/i);
    assert.deepEqual(counts, [...expected.values()]);
  }
});

test("Chromium, Firefox and loshu work confirm one another's order-7 batches", async (t) => {
  const browser = (open) => async (server) => {
    const page = await open(t, server.url);
    await pressStart(page);
    await eventually(async () => {
      const { credit, pending_credit: pending } = await accountOf(server, page);
      return credit + pending > 0;
    });
    assert.deepEqual(page.complaints, []);
    await page.close();
  };
  const native = async (server) => {
    workNatively(t, server);
    await eventually(async () => {
      const { builds } = await server.get("/admin/builds");
      return builds.some(({ build }) => build.startsWith("native-"));
    });
  };

  const [chromium, firefox] = [browser(visit), browser(visitInFirefox)];
  const couples = [
    [chromium, firefox, 400001, "10503485806"],
    [firefox, native, 21228, "15129668718"],
    [native, chromium, 758462, "8244771539"],
  ];
  for (const [first, second, id, count] of couples) {
    const server = await serve(
      t,
      "--campaign",
      "order-7",
      "--ids",
      `${id}-${id + 5}`,
      "--audit-rate",
      "0",
    );
    await first(server);
    await second(server);
    const unit = await server.get(`/campaigns/order-7/units/${id}`);
    assert.deepEqual([unit.state, unit.count], ["confirmed", count]);
  }
});
