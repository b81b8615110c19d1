// Pictures of every page, narrow and wide, light and dark, on an empty server, on a busy one, and
// with a sealed total: node web/bench/screenshots.js FOLDER. It needs the sqlite3 program.

/** @import { Page } from "puppeteer-core" */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { chooseWorkers, launch, pressStart } from "../driver/browser.js";
import { addCrowd } from "../driver/crowd.js";
import { Server } from "../driver/server.js";

const CAMPAIGNS = ["order-8-folded", "order-8-terms", "order-7", "order-8", "semi-magic-6"];

/** Each page's path, and something that it shows once it has loaded. */
const PAGES = {
  donate: ["/", ".campaign"],
  leaderboard: ["/leaderboard", "#ranking > *"],
  volunteer: ["/volunteers/1", "#recent > *"],
  team: ["/teams/1", "#recent > *"],
  explore: ["/explore", ".square"],
  method: ["/method", ".square"],
  about: ["/about", "h2"],
  "not-found": ["/no/such/page", "h1"],
  admin: ["/admin", "#activity figure"],
};

const PAGES_OF_SEMI_MAGIC = {
  donate: ["/?campaign=semi-magic-6", ".campaign"],
  explore: ["/explore?campaign=semi-magic-6&id=777777", ".square"],
};

const PAGES_OF_TERMS = {
  donate: ["/", ".settling path"],
  term: ["/term?campaign=order-5-terms&term=1", "#term code"],
};

const PAGES_OF_A_TOTAL = {
  donate: ["/", ".seal.holds"],
  explore: ["/explore?id=107", ".square"],
  admin: ["/admin", ".seal.holds"],
};

const folder = process.argv[2];
if (!folder) throw new Error("Usage: node web/bench/screenshots.js FOLDER");
await mkdir(folder, { recursive: true });
const browser = await launch("chromium");
try {
  const all = [...CAMPAIGNS.flatMap((name) => ["--campaign", name]), "--audit-rate", "0"];
  await onServer(all, async (server, page) => {
    await server.api("POST", "/volunteers", { body: { team: "Newcomers" } });
    await tour(server, page, PAGES, "empty");
    await tour(server, page, PAGES_OF_SEMI_MAGIC, "semi-magic");
  });
  await onServer(all, async (server, page) => {
    await makeBusy(server);
    await tour(server, page, PAGES, "busy");
    await start(server, page, "/?campaign=order-7");
    await page.waitForSelector("#name-prompt:not([hidden])");
    await shoot(page, "donate-counting");
  });
  await onServer(["--campaign", "order-5", "--local-workers", "1"], async (server, page) => {
    await start(server, page, "/");
    await page.waitForSelector(".seal.holds");
    await tour(server, page, PAGES_OF_A_TOTAL, "sealed");
  });
  await onServer(["--campaign", "order-5-terms", "--local-workers", "1"], async (server, page) => {
    await start(server, page, "/");
    await page.waitForSelector(".total");
    await tour(server, page, PAGES_OF_TERMS, "terms");
  });
} finally {
  await browser.close();
}

/**
 * @param {string[]} flags
 * @param {(server: Server, page: Page) => Promise<void>} look
 */
async function onServer(flags, look) {
  const server = await Server.start(flags);
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(300_000);
    await page.evaluateOnNewDocument(
      (token) => sessionStorage.setItem("loshu.v1.admin-token", token),
      server.adminToken,
    );
    await look(server, page);
    await page.close();
  } finally {
    await server.close();
  }
}

/**
 * @param {Server} server
 * @param {Page} page
 * @param {Record<string, string[]>} pages
 * @param {string} scene
 */
async function tour(server, page, pages, scene) {
  for (const [name, [path, sign]] of Object.entries(pages)) {
    await page.goto(server.url + path);
    await page.waitForSelector(sign);
    await shoot(page, `${name}-${scene}`);
  }
}

/**
 * @param {Server} server
 * @param {Page} page
 * @param {string} path
 */
async function start(server, page, path) {
  await page.goto(server.url + path);
  await page.waitForSelector(".campaign");
  await chooseWorkers(page, 1);
  await pressStart(page);
}

/**
 * A thousand volunteers, a month of history, and one open dispute.
 * @param {Server} server
 */
async function makeBusy(server) {
  await addCrowd(server, { volunteers: 1000, results: 120_000 });
  for (const count of ["1", "2"]) {
    const { token } = await server.api("POST", "/volunteers", {
      body: { team: "Analytical Engines" },
    });
    const body = { campaigns: [CAMPAIGNS[0]] };
    const { id } = await server.api("POST", "/leases", { token, body });
    await server.api("PUT", `/leases/${id}/result`, { token, body: { counts: [count] } });
  }
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function shoot(page, name) {
  for (const width of [360, 1280]) {
    await page.setViewport({ width, height: 720 });
    for (const value of ["light", "dark"]) {
      await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value }]);
      await page.screenshot({
        path: join(folder, `${name}-${width}-${value}.png`),
        fullPage: true,
      });
    }
  }
}
