// A tab and `loshu work` count while all around them fails. scripts/soak runs this.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { chooseShare, chooseWorkers, pressStart } from "../../driver/browser.js";
import { BINARY } from "../../driver/server.js";
import { RESULT, relayTo } from "../support/relay.js";
import { countingWorkers, eventually, serve, useBrowser } from "../support/scene.js";
import { Ledger, leaseIn } from "./ledger.js";

const SECONDS = 60 * Number(process.env.LOSHU_SOAK_MINUTES);
const NEXT_BINARY = process.env.LOSHU_NEXT_BIN;
const CAMPAIGN = "semi-magic-6";
/** Of a core, for each client. */
const CPU_PERCENT = 20;
/** A unit takes about a second, so batches of one make many results. */
const SERVER_FLAGS = ["--campaign", CAMPAIGN, "--batch-size", "1", "--audit-rate", "0"];
const SHARE_OF_REQUESTS_THAT_FAIL = 0.05;
const LONGEST_GAP_BETWEEN_FAULTS = 100;
/** A result that has failed often is tried only every ten minutes. */
const SECONDS_TO_RECOVER = 660;
const MEMORY_SAMPLES = 40;

// The debugger would keep every response in the tab's memory.
const visit = useBrowser("chromium", { networkEnabled: false });
const now = () => performance.now() / 1000;
const say = (text) => console.log(`${now().toFixed(0).padStart(5)} s  ${text}`);

test("a tab and a native client count through every fault", async (t) => {
  const server = await serve(t, ...SERVER_FLAGS);
  const ledger = new Ledger();
  const relay = await failingRelay(t, server, ledger);
  const native = startNative(t, server, relay, ledger);
  const page = await startTab(t, relay, ledger);
  const hasCounted = (since) => ["tab", "native"].every((it) => ledger.hasCountedSince(it, since));
  await waitFor(() => hasCounted(0));
  assert.ok(hasCounted(0), `both start to count. loshu work said:\n${native.log}`);

  relay.failing = SHARE_OF_REQUESTS_THAT_FAIL;
  const [memory] = await Promise.all([
    sampleMemory(page, native),
    causeFaults({ server, relay, page, native, ledger }),
  ]);
  relay.failing = 0;
  const growths = Object.entries(memory).map(([name, samples]) => growthOf(name, samples));

  const [calmAt, finished] = [performance.now(), ledger.finished];
  await waitFor(() => hasCounted(calmAt) && finished.every(({ storedAt }) => storedAt));
  const missing = await ledger.missingFrom(server, CAMPAIGN, finished);
  const { builds } = await server.get("/admin/builds");

  say(`The relay failed ${relay.failures} of ${relay.log.length} requests.`);
  for (const client of ["tab", "native"]) {
    const own = finished.filter((lease) => lease.client === client);
    const rolledBack = own.filter(({ wasRolledBack }) => wasRolledBack).length;
    say(`${client}: ${own.length} results, of which restores discarded ${rolledBack}.`);
  }
  say(`Builds: ${builds.map(({ build }) => build).join(", ")}. Page loads: ${page.loads}.`);

  assert.ok(hasCounted(calmAt), `both count at the end. loshu work said:\n${native.log}`);
  assert.deepEqual(missing, []);
  assert.equal(page.loads, 1, "the tab reloaded once, for the upgrade");
  const newBuild = (await fetch(server.url)).headers.get("loshu-build");
  assert.ok(builds.some(({ build }) => build.includes(newBuild)));
  assert.equal((await server.get("/admin/overview")).campaigns[0].batches.disputed, 0);
  assert.deepEqual(
    growths.filter(({ isFlat }) => !isFlat),
    [],
  );
});

/** Gives up in silence, so that the figures are printed before anything fails. */
async function waitFor(isTrue) {
  for (let waited = 0; waited < SECONDS_TO_RECOVER && !isTrue(); waited++) await sleep(1000);
}

/** `relay.failing` is the share of requests that fail, each in one of four ways. */
async function failingRelay(t, server, ledger) {
  const relay = await relayTo(t, server);
  Object.assign(relay, { allowsCaching: true, failing: 0, failures: 0 });
  const failures = [
    () => null,
    () => ({ status: 502, body: "Bad gateway" }),
    (forward) => forward().then(() => null),
    (forward) => forward().then((reply) => ({ ...reply, body: reply.body.subarray(0, 5) })),
  ];
  relay.tamper = (request, forward, body) => {
    if (RESULT.test(request)) ledger.noteFinished(leaseIn(request));
    const observed = async () => {
      const reply = await forward();
      ledger.observe(request, body, reply);
      // With its length, a reply that is cut short is seen to be.
      return { ...reply, headers: { ...reply.headers, "content-length": reply.body.length } };
    };
    if (Math.random() >= relay.failing) return observed();
    return failures[relay.failures++ % failures.length](observed);
  };
  return relay;
}

function startNative(t, server, relay, ledger) {
  const identity = join(server.folder, "identity.json");
  const flags = ["--threads", "1", "--cpu", `${CPU_PERCENT}`, "--no-yield", "--identity", identity];
  const native = Object.assign(spawn(BINARY, ["work", relay.url, ...flags]), { log: "" });
  for (const stream of [native.stdout, native.stderr]) {
    stream.on("data", (text) => (native.log = (native.log + text).slice(-4000)));
  }
  const outbox = `${identity}.unsent`;
  const noteSaved = () => {
    try {
      for (const file of readdirSync(outbox).filter((name) => name.endsWith(".json"))) {
        ledger.noteFinished(JSON.parse(readFileSync(join(outbox, file))).lease);
      }
    } catch (error) {
      if (error.code !== "ENOENT") throw error;
    }
  };
  const timer = setInterval(noteSaved, 500);
  t.after(() => (clearInterval(timer), native.kill("SIGKILL")));
  return native;
}

async function startTab(t, relay, ledger) {
  const reportingSavedResults = () => {
    const { setItem } = Storage.prototype;
    Storage.prototype.setItem = function (key, value) {
      if (key.includes(".result.")) window.noteFinished(JSON.parse(value).lease);
      setItem.call(this, key, value);
    };
  };
  const page = await visit(t, relay.url, { prepare: reportingSavedResults });
  await page.exposeFunction("noteFinished", (id) => ledger.noteFinished(id));
  page.loads = 0;
  page.on("load", () => page.loads++);
  await chooseWorkers(page, 1);
  await chooseShare(page, CPU_PERCENT);
  await pressStart(page);
  return page;
}

/** The upgrade comes once and early, since its reload would hide a leak. The rest come in turn. */
async function causeFaults({ server, relay, page, native, ledger }) {
  const restart = async (seconds, meanwhile) => {
    await server.kill();
    meanwhile?.();
    await sleep(seconds * 1000);
    await server.resume();
  };
  const inWorkers = (fault) =>
    eventually(async () => {
      const workers = countingWorkers(page);
      await Promise.any(workers.map((worker) => worker.evaluate(`void setTimeout(${fault})`)));
      return true;
    });
  const faults = Object.entries({
    "the server is killed": (seconds) => restart(seconds),
    "the tab's workers are killed": () => inWorkers(() => close()),
    "the server is restored from a backup": async () => {
      const [backupAt, backup] = [performance.now(), `backup-${now().toFixed(0)}.db`];
      const command = ["backup", "--db", server.database, backup];
      await promisify(execFile)(server.binary, command, { cwd: server.folder });
      await sleep(3000);
      await restart(1, () => ((server.database = backup), ledger.noteRestore(backupAt)));
    },
    "both clients' processes are frozen": async (seconds) => {
      const frozen = [native.pid, ...(await renderersOf(page))];
      for (const id of frozen) process.kill(id, "SIGSTOP");
      await sleep(seconds * 1000);
      for (const id of frozen) process.kill(id, "SIGCONT");
    },
    "the tab's workers crash": () => inWorkers(() => reportError(new Error("planted"))),
    "the relay fails every request": async (seconds) => {
      relay.failing = 1;
      await sleep(seconds * 1000);
      relay.failing = SHARE_OF_REQUESTS_THAT_FAIL;
    },
    "the tab's workers are frozen": () =>
      inWorkers(() => {
        const { buffer } = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
        Atomics.wait(new Int32Array(buffer), 0, 0);
      }),
  });
  const upgrade = ["the server is upgraded", () => restart(1, () => (server.binary = NEXT_BINARY))];

  const turns = Math.max(Math.ceil(SECONDS / LONGEST_GAP_BETWEEN_FAULTS), faults.length + 1);
  const [start, gap] = [now(), SECONDS / turns];
  for (let turn = 0; turn < turns; turn++) {
    const [name, cause] = turn === 0 ? upgrade : faults[(turn - 1) % faults.length];
    say(`${name} (${ledger.finished.length} results so far)`);
    await cause((gap / 2) * Math.random());
    await sleep(Math.max(start + (turn + 1) * gap - now(), 0) * 1000);
  }
}

async function renderersOf(page) {
  const session = await page.browser().target().createCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  await session.detach();
  return processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
}

async function sampleMemory(page, native) {
  const residentMib = (id) =>
    /RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1] / 1024;
  const session = await page.createCDPSession();
  const [memory, start] = [{}, now()];
  for (let sample = 1; sample <= MEMORY_SAMPLES; sample++) {
    await sleep(Math.max(start + (sample * SECONDS) / MEMORY_SAMPLES - now(), 0) * 1000);
    const figures = await eventually(async () => {
      await session.send("HeapProfiler.collectGarbage");
      const { JSHeapUsedSize, Nodes, JSEventListeners } = await page.metrics();
      return {
        "loshu work, MiB": residentMib(native.pid),
        "the tab's process, MiB": Math.max(...(await renderersOf(page)).map(residentMib)),
        "the tab's JavaScript heap, MiB": JSHeapUsedSize / 2 ** 20,
        "the tab's DOM nodes": Nodes,
        "the tab's listeners": JSEventListeners,
      };
    });
    for (const [name, value] of Object.entries(figures)) (memory[name] ??= []).push(value);
  }
  return memory;
}

/** Compares the second quarter's peak, after the warming up, with the last quarter's median. */
function growthOf(name, samples) {
  const quarter = (n) =>
    samples
      .slice(((n - 1) * MEMORY_SAMPLES) / 4, (n * MEMORY_SAMPLES) / 4)
      .sort((one, other) => one - other);
  const median = (sorted) => sorted[sorted.length >> 1];
  const medians = [1, 2, 3, 4].map((n) => median(quarter(n)).toFixed(1));
  say(`${name}, median of each quarter: ${medians.join(", ")}`);
  return { name, isFlat: median(quarter(4)) <= 1.2 * quarter(2).at(-1) };
}
