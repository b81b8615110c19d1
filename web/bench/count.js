// Times one range of IDs in one worker of a real browser, and prints a JSON object.
//
//   node web/bench/count.js [--browser chromium|firefox] [--campaign order-7] --ids A-B [--lease]
//
// The time is the worker's alone. With --lease the range is one real batch on the donate page,
// timed from the request for its lease until the server has stored its result.

/** @import { Page } from "puppeteer-core" */

import { parseArgs } from "node:util";
import { chooseWorkers, countInWorker, launch, pressStart } from "../driver/browser.js";
import { Server } from "../driver/server.js";
import { observedAfter, watch } from "../driver/watch.js";
import { runCommand } from "./command.js";

runCommand(async () => {
  const { values: options } = parseArgs({
    options: {
      browser: { type: "string", default: "chromium" },
      campaign: { type: "string", default: "order-7" },
      ids: { type: "string", default: "" },
      lease: { type: "boolean", default: false },
    },
  });
  const [first, last = first] = options.ids.split("-").map(Number);
  if (!(first >= 1 && last >= first))
    throw new Error("--ids takes a range, such as 400001-401000.");

  const batch = ["--ids", `${first}-${last}`, "--batch-size", `${last - first + 1}`];
  const server = await Server.start([
    "--campaign",
    options.campaign,
    "--audit-rate",
    "0",
    ...(options.lease ? batch : []),
  ]);
  let browser;
  try {
    browser = await launch(options.browser);
    const page = await browser.newPage();
    await page.evaluateOnNewDocument(watch);
    await page.goto(server.url + (options.lease ? "/" : "/method"));
    const { problem } = await server.get(`/campaigns/${options.campaign}`);
    const { seconds, counts, memoryBytes } = await (options.lease
      ? timeLease(page)
      : countInWorker(page, problem, { first, last }));
    const sum = String(counts.map(BigInt).reduce((total, count) => total + count));
    const figures = { first, last, seconds, memory_bytes: memoryBytes, sum };
    console.log(
      JSON.stringify({ browser: await browser.version(), campaign: options.campaign, ...figures }),
    );
  } finally {
    await browser?.close();
    await server.close();
  }
});

/**
 * @param {Page} page
 * @returns {Promise<{seconds: number, counts: string[], memoryBytes: number}>}
 */
async function timeLease(page) {
  await chooseWorkers(page, 1);
  await pressStart(page);
  const { askedAt, storedAt, firstCounts: counts, memoryBytes } = await observedAfter(page, 1);
  return { seconds: (storedAt[0] - askedAt) / 1000, counts, memoryBytes: memoryBytes[0] };
}
