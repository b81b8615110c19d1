// A real, headless browser that counts on the donate page until it gets SIGINT or SIGTERM.
//
//   node web/bench/volunteer.js URL [--browser chromium|firefox] [--workers N] [--name NAME]
//                               [--profile FOLDER]
//
// With --profile it keeps its identity and its unsent results from one run to the next.
// The page's status line goes to standard error whenever it changes.

import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { chooseWorkers, launch, pressStart } from "../driver/browser.js";
import { runCommand } from "./command.js";

runCommand(async () => {
  const { values: options, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      browser: { type: "string", default: "chromium" },
      workers: { type: "string", default: "1" },
      name: { type: "string" },
      profile: { type: "string" },
    },
  });
  if (positionals.length !== 1) throw new Error("Give the server's URL.");

  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop.abort());
  const browser = await launch(options.browser, {
    userDataDir: options.profile,
    handleSIGINT: false,
    handleSIGTERM: false,
  });
  try {
    const page = await browser.newPage();
    await page.goto(positionals[0]);

    await chooseWorkers(page, Number(options.workers));
    if (options.name) {
      await page.$eval("input#name", (field, name) => (field.value = name), options.name);
      await page.click("#name-form button");
    }
    await pressStart(page);

    for (let shown = ""; !stop.signal.aborted; await sleep(1000)) {
      const status = await page.$eval("#status", (line) => line.textContent);
      if (await page.$("#stop:disabled")) throw new Error(`The page stopped. ${status}`);
      if (status !== shown) console.error(`${options.browser}: ${(shown = status)}`);
    }
    // Leaving the page hands its leases back.
    await page.goto("about:blank");
  } finally {
    await browser.close();
  }
});
