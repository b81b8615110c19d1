// What most tests need: one browser for the file, a server for the test, and visitors.

import assert from "node:assert/strict";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { launch } from "../../driver/browser.js";
import { Server } from "../../driver/server.js";

/** Only a failing test waits this long. */
const PATIENCE_MS = 25_000;

export const ORDER_5 = ["--campaign", "order-5"];

/** One batch that lasts for as long as a test needs somebody to be counting. */
export const LONG_BATCH = [
  "--campaign",
  "order-7",
  "--ids",
  "400001-410000",
  "--batch-size",
  "10000",
];

/** Returns `visit`, which opens a page for a new visitor, or a new tab for `sameVisitorAs`. */
export function useBrowser(name = "chromium", options = {}) {
  let launched;
  after(async () => (await launched)?.close());

  return async function visit(t, url, { prepare, sameVisitorAs, cores = 2 } = {}) {
    const browser = await (launched ??= launch(name, options));
    const context = sameVisitorAs?.browserContext() ?? (await browser.createBrowserContext());
    if (!sameVisitorAs) t.after(() => context.close());
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    page.complaints = [];
    page.on("console", (message) => page.complaints.push(message.text()));
    page.on("pageerror", (error) => page.complaints.push(String(error)));
    await page.setViewport({ width: 1200, height: 800 });
    await page.evaluateOnNewDocument((value) => {
      Object.defineProperty(navigator, "hardwareConcurrency", { value });
    }, cores);
    if (prepare) await page.evaluateOnNewDocument(prepare);
    await page.goto(url);
    return page;
  };
}

export async function serve(t, ...flags) {
  const server = await Server.start(flags);
  t.after(() => server.close());
  return server;
}

/** Tries `check` until it neither throws nor gives something falsy, and returns what it gave. */
export async function eventually(check) {
  for (const start = performance.now(); ; await sleep(100)) {
    try {
      const outcome = await check();
      assert.ok(outcome, `never came true: ${check}`);
      return outcome;
    } catch (error) {
      if (performance.now() - start > PATIENCE_MS) throw error;
    }
  }
}

/** The text that can be seen in the first match of `selector`, with white space folded. */
export function textOf(page, selector) {
  return page.$eval(selector, (element) =>
    element.checkVisibility() ? element.innerText.replace(/\s+/g, " ").trim() : "",
  );
}

export function sees(page, selector, pattern) {
  return eventually(async () => {
    assert.match(await textOf(page, selector), pattern);
    return true;
  });
}

/** Presses the button with that accessible name. */
export function press(page, name) {
  return page.locator(`::-p-aria([name="${name}"][role="button"])`).click();
}

/** Ticks one of the donate page's settings, which are folded away at first. */
export async function tick(page, id) {
  if (!(await page.$("#settings[open]"))) await page.click("#settings summary");
  await page.click(`#${id}`);
}

export async function type(page, selector, text) {
  await page.$eval(selector, (field) => (field.value = ""));
  await page.type(selector, text);
}

export function countingWorkers(page) {
  return page.workers().filter((worker) => worker.url().endsWith("main.js"));
}

/** For `prepare`: after `window.hurry = 20`, the page's new timers run 20 times as fast. */
export function withHurry() {
  const { setTimeout } = window;
  window.hurry = 1;
  window.setTimeout = (action, ms = 0) => setTimeout(action, ms / window.hurry);
}

export function saved(page, key) {
  return page.evaluate((key) => JSON.parse(localStorage.getItem(`loshu.v1.${key}`)), key);
}

export function unsentResults(page) {
  return page.evaluate(() => Object.keys(localStorage).filter((key) => key.includes(".result.")));
}

/** The server's own view of the volunteer in `page`. */
export async function accountOf(server, page) {
  return server.api("GET", "/volunteers/me", await saved(page, "identity"));
}

export function reaches(server, campaign, state) {
  return eventually(async () => (await server.get(`/campaigns/${campaign}`)).state === state);
}
