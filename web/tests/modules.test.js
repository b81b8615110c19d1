// The two WebAssembly modules: which one a browser gets, their answers, and the self-test.

import assert from "node:assert/strict";
import { test } from "node:test";
import { countInWorker, pressStart } from "../driver/browser.js";
import { LEASE, relayTo } from "./support/relay.js";
import { sees, serve, useBrowser } from "./support/scene.js";

const CAMPAIGNS = ["order-8-folded", "order-7", "semi-magic-6"].flatMap((it) => ["--campaign", it]);
const visit = useBrowser();
const visitWithoutRelaxedSimd = useBrowser("firefox", {
  extraPrefsFirefox: { "javascript.options.wasm_relaxed_simd": false },
});

for (const [open, module, backend] of [
  [visit, "counter_relaxed.wasm", "relaxed-simd128"],
  [visitWithoutRelaxedSimd, "counter_bg.wasm", "simd128"],
]) {
  test(`${module} alone is loaded where it fits, passes each self-test, and counts right`, async (t) => {
    const server = await serve(t, ...CAMPAIGNS);
    const relay = await relayTo(t, server);
    const page = await open(t, `${relay.url}/method`);
    const problems = (await server.get("/campaigns")).map(({ problem }) => problem);
    const named = await page.evaluate(async (problems) => {
      const icon = document.querySelector("link[rel=icon]").href;
      const { CounterWorker } = await import(new URL("js/worker/counter-worker.js", icon).href);
      const worker = new CounterWorker();
      for (const problem of problems) await worker.selfTest(problem);
      worker.close();
      return worker.backend;
    }, problems);
    assert.equal(named, backend);

    const folded = problems.find(({ order }) => order === 8);
    const { counts } = await countInWorker(page, folded, { first: 2_645_742, last: 2_645_742 });
    assert.deepEqual(counts, ["63999810"], "the residue from separate code");
    const loaded = relay.log.filter((line) => line.endsWith(".wasm"));
    assert.deepEqual([...new Set(loaded.map((line) => line.split("/").at(-1)))], [module]);
  });
}

test("a browser whose i32x4.min_u gives the maximum sends no residue of order 8", async (t) => {
  const relay = await relayTo(t, await serve(t, "--campaign", "order-8-folded"));
  const [least, greatest] = ["\xfd\xb7\x01", "\xfd\xb9\x01"];
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    if (!request.endsWith(".wasm")) return reply;
    const spoilt = reply.body.toString("latin1").replaceAll(least, greatest);
    return { ...reply, body: Buffer.from(spoilt, "latin1") };
  };
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(page, "#status", /failed the self-test, so it cannot take part/);
  assert.equal(relay.count(LEASE), 0);
});
