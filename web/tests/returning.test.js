// What brings a volunteer back: a choice of campaign, visible progress, a name, a key, and a phone.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { KnownDevices } from "puppeteer-core";
import { pressStart } from "../driver/browser.js";
import {
  LONG_BATCH,
  ORDER_5,
  accountOf,
  eventually,
  press,
  saved,
  sees,
  serve,
  textOf,
  tick,
  type,
  useBrowser,
} from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

const TWO_BATCHES = [...ORDER_5, "--ids", "1-40"];

const chosen = (page) => page.$eval("#picker :checked", (radio) => radio.value);

async function assertPlainWords(page) {
  assert.doesNotMatch(
    await textOf(page, "main"),
    /(?<!--)\b(pair|unit|piece|ID|residue|node|campaign)s?\b/i,
  );
}

test("a campaign is chosen on the page or by a link, and is remembered", async (t) => {
  const server = await serve(t, ...LONG_BATCH, "--campaign", "order-8", ...ORDER_5);
  const page = await visit(t, `${server.url}/?campaign=order-8`);
  await sees(page, "#picker", /7 × 7 count Check a published .* 8 × 8 count The open problem/);
  await sees(page, "#choice", /goes to the 8 × 8 count/);
  await sees(page, ".campaign", /2\.52 · 10²⁷ .* 1\.82 · 10²⁷ .* This count decides/);
  await assertPlainWords(page);
  await page.goto(`${server.url}/?campaign=order-9`);
  await sees(page, "#choice", /does not have the count .* goes to the 8 × 8 count/);
  assert.equal(await chosen(page), "order-8");

  await sees(page, "#native-command", / --campaign order-8$/);

  await page.click("#picker [value=order-5]");
  assert.equal(page.url(), `${server.url}/?campaign=order-5`);
  await page.goto(server.url);
  await pressStart(page);
  await sees(page, ".campaign", /^The 5 × 5 count .* You today 24 .* Counting now 1 /);
  await sees(page, "#worker-list", /7 × 7, batch 1/);
  await sees(page, "#gallery", /in your batch/);
  await assertPlainWords(page);
  assert.equal(
    await textOf(page, "#native-command"),
    `loshu work ${server.url} --campaign order-5 --key - < loshu-key.txt`,
  );
});

test("an old link or choice of the 8 × 8 count leads to the campaign that has replaced it", async (t) => {
  const order8 = ["--campaign", "order-8-terms", "--campaign", "order-8-folded"];
  const server = await serve(t, ...ORDER_5, ...order8, "--audit-rate", "0");
  const withOldChoice = () =>
    localStorage.setItem("loshu.v1.settings", '{"campaign":"order-8-folded"}');
  for (const [path, prepare] of [["/?campaign=order-8-folded"], ["/", withOldChoice]]) {
    const page = await visit(t, server.url + path, { prepare });
    await sees(page, "#choice", /^Your work goes to the 8 × 8 count\./);
    assert.equal(await chosen(page), "order-8-terms");
  }
});

test("the crowd's rate gives the next milestone a date", async (t) => {
  const server = await serve(t, ...ORDER_5, "--batch-size", "2", "--audit-rate", "0");
  const crowd = [await StandIn.join(server), await StandIn.join(server)];
  const confirmOne = async () => (await crowd[0].countBatch()) && crowd[1].countBatch();
  await confirmOne();
  const page = await visit(t, server.url);
  await sees(page, ".milestone", /^Next milestone: 5% 11 to go$/);
  // The first confirmations only start the clock, which has steps of ten seconds.
  await sleep(10_000 - (Date.now() % 10_000));
  await confirmOne();
  await sees(page, ".milestone", /10 to go, due in \d+ (seconds|minutes)/);
  assert.match(await textOf(page, ".campaign"), /Counting now 2 .* Everybody [1-9]/);
});

test("counting goes on after a reload, but only for those who ask", async (t) => {
  const page = await visit(t, (await serve(t, ...LONG_BATCH)).url);
  await pressStart(page);
  await page.reload();
  await sees(page, "#status", /Start lends us this tab/);
  await tick(page, "auto-start");
  await page.reload();
  await sees(page, "#worker-list", /7 × 7, batch 1/);
});

test("a name is asked for at the first result, and the key is saved at the first credit", async (t) => {
  const server = await serve(t, ...TWO_BATCHES);
  const page = await visit(t, server.url);
  await sees(page, ".campaign", /0 of 2 batches/);
  assert.equal(await textOf(page, "#prompts"), "");
  await pressStart(page);
  await sees(page, "#name-prompt", /first result is in/);
  await sees(page, "#waiting", /nobody else is counting/);
  assert.equal(await textOf(page, "#key-prompt"), "");

  await type(page, "#first-name", "\u200b\u3164");
  await press(page, "Use this name");
  await sees(page, "#name-prompt", /needs a character that can be seen/);
  await type(page, "#first-name", "Ada");
  await press(page, "Use this name");
  await sees(page, "#name-prompt", /^$/);
  assert.equal((await accountOf(server, page)).name, "Ada");

  await (await StandIn.join(server)).countAll();
  await sees(page, "#key-prompt", /Keep your credit safe/);
  assert.doesNotMatch(await textOf(page, "#waiting"), /of your batches/);
  await page.browserContext().setDownloadBehavior({ policy: "allow", downloadPath: server.folder });
  await press(page, "Save my key");
  const file = join(server.folder, "loshu-key.txt");
  const key = await eventually(() => readFile(file, "utf8"));
  assert.equal(key, `${(await saved(page, "identity")).token}\n`);
  await page.reload();
  await sees(page, "#credit", /Confirmed credit 40 /);
  assert.equal(await textOf(page, "#prompts"), "");

  // As Notepad may save it.
  await writeFile(file, `\ufeff${key.trim()}\r\n`, "utf16le");
  const elsewhere = await visit(t, server.url);
  await (await elsewhere.$("#key-file")).uploadFile(file);
  await sees(elsewhere, "#credit", /Confirmed credit 40 /);
});

test("on a phone, progress and the settings stay in sight, and the screen stays awake while charging", async (t) => {
  const server = await serve(t, ...LONG_BATCH);
  const withPhonePower = () => {
    window.locks = 0;
    window.battery = Object.assign(new EventTarget(), { charging: true });
    navigator.getBattery = async () => window.battery;
    navigator.wakeLock.request = async () => (window.locks++, { release: () => window.locks-- });
  };
  const page = await visit(t, "about:blank", { prepare: withPhonePower, cores: 4 });
  await page.emulate(KnownDevices["Galaxy S5"]);
  await page.goto(server.url);
  await pressStart(page);
  await sees(page, "#status", /Keep this page on the screen/);
  await sees(page, "#worker-list", /batch 1/);
  const inSight = await page.$$eval("#stop, #worker-list progress, #settings summary", (all) =>
    all
      .map((one) => one.getBoundingClientRect())
      .map(({ top, bottom }) => top >= 0 && bottom <= innerHeight),
  );
  assert.deepEqual(inSight, Array(4).fill(true));

  const locksBecome = (count) => eventually(() => page.evaluate(`locks === ${count}`));
  const plug = (charging) =>
    page.evaluate(
      `battery.charging = ${charging}; battery.dispatchEvent(new Event("chargingchange"))`,
    );
  await locksBecome(0);
  await tick(page, "keep-awake");
  await locksBecome(1);
  await plug(false);
  await locksBecome(0);
  await plug(true);
  await locksBecome(1);
  await press(page, "Stop");
  await locksBecome(0);
});
