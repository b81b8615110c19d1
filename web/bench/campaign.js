// Has a real client, with one thread, count part of a campaign on a server of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chooseWorkers, launch, pressStart } from "../driver/browser.js";
import { processSeconds, workersMeter } from "../driver/cpu.js";
import { Server } from "../driver/server.js";
import { watch } from "../driver/watch.js";
import { slowRelayTo } from "./slow-relay.js";

/** @typedef {{campaign: string, first: number, last: number, batch?: string}} Work */

/**
 * @typedef {object} Effort What one client took to count every batch once.
 * @property {number} seconds The CPU time of `loshu work`, or of a browser's workers.
 * @property {number} mebibytes The peak of the process, or of the module's memory.
 * @property {number} busy The share of the time from the first lease to the last result in which
 *   `loshu work` was on a core, or a browser's worker had a job.
 * @property {number} firstResult Seconds from the start until the server had a result.
 * @property {number} jobs
 * @property {number} liveUnits Those whose answer is not 0.
 * @property {string} sum Of all answers.
 */

/**
 * @typedef {object} Client One that has just been started.
 * @property {() => number} cpuSeconds
 * @property {() => Promise<{bytes: number, countingMs?: number}>} report
 * @property {() => Promise<unknown>} close
 */

/**
 * The server has its defaults, but no auditor: a real server's is on another machine.
 * @param {string} binary
 * @param {Work} work
 * @param {string} name "native", or a browser's.
 * @returns {Promise<Effort>}
 */
export async function runCampaign(binary, { campaign, first, last, batch }, name) {
  const flags = ["--campaign", campaign, "--ids", `${first}-${last}`, "--audit-rate", "0"];
  const server = await Server.start(batch ? [...flags, "--batch-size", batch] : flags, binary);
  const { url, seen, close } = await slowRelayTo(server.url);
  let client;
  try {
    client = await (name === "native" ? startNative(server, url) : startPage(name, url));
    const startedAt = performance.now();
    while (seen.answers.length <= last - first) await sleep(100);
    const [seconds, { bytes, countingMs }] = [client.cpuSeconds(), await client.report()];
    return {
      seconds,
      mebibytes: bytes / 2 ** 20,
      busy: (countingMs ?? 1000 * seconds) / (Math.max(...seen.storedAt) - seen.leasedAt[0]),
      firstResult: (seen.storedAt[0] - startedAt) / 1000,
      jobs: seen.leasedAt.length,
      liveUnits: seen.answers.filter(Boolean).length,
      sum: String(seen.answers.reduce((all, answer) => all + answer)),
    };
  } finally {
    await client?.close();
    close();
    await server.close();
  }
}

/**
 * @param {Server} server
 * @param {string} url
 * @returns {Promise<Client>}
 */
async function startNative({ binary, folder }, url) {
  const flags = ["work", url, "--identity", join(folder, "identity.json"), "--threads", "1"];
  const child = spawn(binary, flags, { stdio: "ignore" });
  await once(child, "spawn");
  const status = () => readFileSync(`/proc/${child.pid}/status`, "utf8");
  return {
    cpuSeconds: () => processSeconds(Number(child.pid)),
    report: async () => ({ bytes: 1024 * Number(/VmHWM:\s*(\d+)/.exec(status())?.[1]) }),
    close: async () => child.kill("SIGKILL") && once(child, "exit"),
  };
}

/**
 * @param {string} name
 * @param {string} url
 * @returns {Promise<Client>}
 */
async function startPage(name, url) {
  const browser = await launch(name);
  const tab = await browser.newPage();
  await tab.evaluateOnNewDocument(watch);
  await tab.goto(url);
  await chooseWorkers(tab, 1);
  const cpuSeconds = workersMeter(Number(browser.process()?.pid));
  // The meter forgets nothing that it has seen, but cannot see a worker that has ended.
  const reading = setInterval(cpuSeconds, 1000);
  await pressStart(tab);
  return {
    cpuSeconds,
    async report() {
      const { memoryBytes, countingMs } = await tab.evaluate(() => Reflect.get(window, "observed"));
      return { bytes: Math.max(...memoryBytes), countingMs };
    },
    close: () => (clearInterval(reading), browser.close()),
  };
}
