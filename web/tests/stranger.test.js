// What a stranger learns: what is counted and why, who is asking, and why their work has to wait.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { ORDER_5, press, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

const linksIn = (page, selector) =>
  page.$$eval(`${selector} a`, (links) => links.map(({ href }) => href));

test("a phone's first screen has a square, what it is, the open question and Start", async (t) => {
  const page = await visit(t, "about:blank");
  await page.setViewport({ width: 390, height: 844 });
  await page.goto((await serve(t, "--audit-rate", "0")).url);
  await sees(page, ".campaign", /batches/);
  assert.match(await textOf(page, ".lede"), /every row, column and diagonal adds up/);
  assert.match(
    await textOf(page, "#gallery"),
    /Low numbers High This row adds up to 260 .* associative/,
  );
  assert.match(
    await textOf(page, "#question"),
    /^Nobody knows how many 8 × 8 .* this count decides\. Running sum .* 2\.52 · 10²⁷ .* 1\.82 · 10²⁷$/,
  );
  for (const selector of [".square", ".lede", "#question", "#start", "#status"]) {
    const bottom = await page.$eval(selector, (part) => part.getBoundingClientRect().bottom);
    assert.ok(0 < bottom && bottom <= 844, `${selector} ends at ${bottom}`);
  }
  assert.equal(await textOf(page, "#settings"), "Settings 1 of 2 cores, at 100%");
  assert.match(await textOf(page, "#choice"), /goes to the 7 × 7 count first/);
  const choices = await page.$$eval("#picker input", (all) => all.map(({ value }) => value));
  assert.deepEqual(choices, ["", "order-7", "order-8-terms", "order-8", "semi-magic-6"]);
});

test("the operator's settings are shown, and only web and mail addresses become links", async (t) => {
  const name = "<img src=x onerror=alert(1)> & Co";
  const server = await serve(
    t,
    ...ORDER_5,
    ...["--operator", name, "--contact", "mailto:ada@example.org"],
    ...["--source-url", "https://example.org/loshu", "--download-url", "javascript:alert(1)"],
    ...["--public-url", "https://example.org/a&b/"],
  );
  const page = await visit(t, `${server.url}/about`);
  await sees(page, "#operator", /Contact ada@example.org$/);
  assert.ok((await textOf(page, "#operator")).startsWith(`Run by ${name}`));
  assert.match(await textOf(page, "#source"), /Downloads javascript:alert\(1\)$/);
  assert.deepEqual(await linksIn(page, ":is(#operator, #source)"), [
    "mailto:ada@example.org",
    "https://example.org/loshu",
  ]);

  await page.goto(server.url);
  await sees(page, "#run-by", /^Run by <img/);
  assert.deepEqual(await linksIn(page, "#native"), ["https://example.org/loshu"]);
  assert.equal(await page.$("main img"), null);
  const image = await page.$eval("[property='og:image']", ({ content }) => content);
  const served = await fetch(image.replace("https://example.org/a&b", server.url));
  assert.equal(served.headers.get("content-type"), "image/png");
  assert.deepEqual(page.complaints, []);
});

test("what the operator has not set is left out, and links still have a preview", async (t) => {
  const server = await serve(t, ...ORDER_5, "--operator", " ");
  const page = await visit(t, server.url);
  await sees(page, "#native", /If you have it, run/);
  assert.equal(await textOf(page, "#run-by"), "");
  const tags = await page.$$eval("meta[property]", (all) =>
    Object.fromEntries(all.map((tag) => [tag.getAttribute("property"), tag.content])),
  );
  assert.match(tags["og:title"], /magic squares/);
  assert.match(tags["og:description"], /How many magic squares/);
  assert.equal(tags["og:image"], undefined);

  await page.goto(`${server.url}/about`, { waitUntil: "networkidle0" });
  assert.doesNotMatch(await textOf(page, "main"), /Run by|Who runs|Contact|Source|Downloads/);
  assert.ok((await linksIn(page, "main")).every((link) => link.startsWith(server.url)));
});

test("a lone visitor sees their work wait, is thanked, and hears what became of it", async (t) => {
  const server = await serve(t, ...ORDER_5, "--audit-rate", "0");
  const page = await visit(t, server.url);
  await sees(page, "#waiting", /^Two volunteers count each batch/);
  await pressStart(page);
  await sees(page, "#waiting", /^24 of your batches wait for a second count.* nobody else is/);
  await sees(page, ".campaign", /Waiting 24 batches for a second count Confirmed 0%/);
  await sees(page, "#question", /0 of 24 batches, and 24 counted once/);
  await page.type("#first-name", "Ada");
  await press(page, "Use this name");
  await sees(page, "#name-prompt", /^$/);
  await press(page, "Stop");
  await sees(page, "#thanks", /^Thank you\. .* 24 batches, with 48,544 squares, in .*second/);
  assert.equal(await textOf(page, "#welcome"), "");

  await page.goto(`${server.url}/leaderboard`);
  await sees(page, "#waiting", /^24 batches wait for a second count\. You counted them all/);
  assert.doesNotMatch(await textOf(page, "main"), /Be the first/);
  const partner = await StandIn.join(server);
  for (let batch = 1; batch <= 3; batch++) await partner.countBatch();

  await page.goto(server.url);
  await sees(
    page,
    "#welcome",
    /^Welcome back, Ada\. While you were away, 3 of your batches were confirmed\. You have given .*second.*, and counted 100% of what is confirmed in the 5 × 5 count\.$/,
  );
  assert.match(await textOf(page, "#credit"), /^Speed – .* Time given [1-9]\d* s .* Share 100% /);
  await page.reload();
  await sees(page, "#welcome", /^Welcome back, Ada\. You have given/);
});
