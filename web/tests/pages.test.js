// What holds on every page: accessible, quiet, narrow enough, light, and safe from users' text.

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { pressStart } from "../driver/browser.js";
import { signIn, unfold } from "./support/admin.js";
import {
  ORDER_5,
  eventually,
  press,
  sees,
  serve,
  textOf,
  type,
  useBrowser,
} from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

const MARKUP = "<img src=x onerror=alert(1)>";
const FORMULA = "=1+1";
const LONG_NAME = "W".repeat(40);

/** Runs in the page. Names, commands and totals can be wider than any line. */
function brokenWords() {
  const broken = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode());) {
    if (text.parentElement.closest("bdi, pre, option")) continue;
    for (const { index, 0: word } of text.data.matchAll(/[\p{L}\d]+(,\d+)*/gu)) {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) broken.push(word);
    }
  }
  return broken;
}

async function assertSound(page) {
  await page.evaluate(axe.source);
  for (const [scheme, width] of [
    ["light", 1200],
    ["dark", 320],
  ]) {
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: scheme }]);
    await page.setViewport({ width, height: 800 });
    const { violations } = await page.evaluate(() =>
      window.axe.run({ preload: false, resultTypes: ["violations"] }),
    );
    const where = `${page.url()}, ${scheme}`;
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`),
      [],
      where,
    );
    assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, where);
  }
  assert.deepEqual(await page.evaluate(brokenWords), [], page.url());
  assert.equal(await page.$("main img:not(#badge)"), null);
  assert.deepEqual(page.complaints, []);
}

test("every page of a new server is sound", async (t) => {
  const server = await serve(t, "--campaign", "order-7", "--campaign", "order-8-terms");
  const loaded = {
    "/": ".campaign",
    "/leaderboard": ".empty",
    "/explore": ".square",
    "/method": ".square",
    "/about": "#native-command",
    "/term": "#term dl",
    "/volunteers/0": "#record",
    "/nowhere": "h1",
    "/admin": "#sign-in",
  };
  let page;
  for (const [path, selector] of Object.entries(loaded)) {
    page = await visit(t, server.url + path);
    await page.waitForSelector(selector, { visible: true });
    page.complaints = page.complaints.filter((text) => path !== "/nowhere" || !/404/.test(text));
    await assertSound(page);
  }
  await signIn(page, server.adminToken);
  await unfold(page);
  await sees(page, "#log", /./);
  await assertSound(page);
});

test("so is every page of a busy one, where names stay text", async (t) => {
  const server = await serve(t, ...ORDER_5, "--batch-size", "154");
  await (
    await StandIn.join(server, { name: LONG_NAME, team: LONG_NAME })
  ).countBatch((count) => count * 2);
  const rival = await StandIn.join(server, { name: FORMULA, team: MARKUP });
  await rival.countAll();

  const page = await visit(t, server.url);
  await type(page, "#name", MARKUP);
  await type(page, "#team", LONG_NAME);
  await press(page, "Save");
  await sees(page, "#name-outcome", /Saved/);
  await pressStart(page);
  await sees(page, ".total", /48,544/);
  await page.click("#identity summary");
  await assertSound(page);

  const shows = async (selector, ...names) => {
    await eventually(async () => {
      const text = await textOf(page, selector);
      return names.every((name) => text.includes(name));
    });
    await assertSound(page);
  };
  await page.goto(`${server.url}/leaderboard`);
  await shows("#ranking", MARKUP, FORMULA, LONG_NAME);
  await page.click("[value=teams]");
  await shows("#ranking", MARKUP, "1 member");
  for (const path of [`volunteers/${rival.id}`, "teams/2"]) {
    await page.goto(`${server.url}/${path}`);
    await shows("main", MARKUP, FORMULA);
  }
  await page.goto(`${server.url}/teams/1`);
  await shows("main", MARKUP, LONG_NAME);
  await page.goto(`${server.url}/explore`);
  await shows("#unit", MARKUP, FORMULA);
  await page.goto(`${server.url}/admin`);
  await signIn(page, server.adminToken);
  await shows("#volunteers", MARKUP, FORMULA, LONG_NAME);
  await page.locator(`#volunteers a[href$="=${rival.id}"]`).click();
  await press(page, `Block volunteer ${rival.id}`);
  await shows("dialog", "Results voided");

  const csv = await (await fetch(`${server.url}/api/v1/campaigns/order-5/results.csv`)).text();
  assert.match(csv, /^id,centre,count\n([\d, ]+\n){462}$/);
});

test("the donate page with its module is at most 400 KB, all from its own server", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, "about:blank");
  const requested = new Set();
  page.on("request", (request) => requested.add(request.url()));
  await page.goto(server.url);
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 462 /);

  const addresses = [...requested];
  assert.deepEqual(
    addresses.filter((address) => !address.startsWith(server.url)),
    [],
  );
  assert.ok(addresses.some((address) => address.endsWith(".wasm")));
  let bytes = 0;
  for (const address of addresses.filter((address) => !address.includes("/api/"))) {
    const { headers } = await fetch(address, {
      method: "HEAD",
      headers: { "Accept-Encoding": "gzip" },
    });
    assert.match(headers.get("content-security-policy"), /^default-src 'none'/);
    bytes += Number(headers.get("content-length") ?? NaN);
  }
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes <= 400_000);
});
