// The visitor stays in charge of their machine and their identity.

import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseWorkers, pressStart } from "../driver/browser.js";
import { LEASE, relayTo } from "./support/relay.js";
import {
  LONG_BATCH,
  ORDER_5,
  accountOf,
  countingWorkers,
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

const leasesOn = async (server) =>
  (await server.get("/admin/campaigns/order-7/batches/1")).leases.length;

test("half the cores work by default, the number changes live, and settings are remembered", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const page = await visit(t, server.url, { cores: 6 });
  const rowsBecome = (count) =>
    eventually(async () => (await page.$$("#worker-list li")).length === count);
  await pressStart(page);
  await rowsBecome(3);
  await chooseWorkers(page, 1);
  await rowsBecome(1);
  await chooseWorkers(page, 2);
  await rowsBecome(2);
  assert.equal(
    (await server.get("/admin/volunteers")).volunteers.filter(({ local }) => !local).length,
    1,
  );

  await tick(page, "finish-first");
  await tick(page, "pause-on-battery");
  await page.reload();
  await sees(page, "#settings", /2 of 6 cores/);
  assert.deepEqual(await page.$$eval("#settings :checked", (boxes) => boxes.map(({ id }) => id)), [
    "finish-first",
    "pause-on-battery",
  ]);
});

test("Stop ends the workers and hands the batch back, and so does closing the tab", async (t) => {
  const server = await serve(t, ...LONG_BATCH);
  const page = await visit(t, server.url);
  await pressStart(page);
  await sees(page, "#worker-list", /7 × 7, batch 1/);
  assert.equal(await leasesOn(server), 1);
  await press(page, "Stop");
  await eventually(
    async () => countingWorkers(page).length === 0 && (await leasesOn(server)) === 0,
  );

  await press(page, "Start");
  await sees(page, "#worker-list", /batch 1/);
  await eventually(async () => (await leasesOn(server)) === 1);
  await page.close();
  await eventually(async () => (await leasesOn(server)) === 0);
  assert.deepEqual((await server.get("/admin/campaigns/order-7/batches/1")).results, []);
});

test("finish, then stop: the batch in hand is sent, and no other is taken", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = await relayTo(t, server);
  const page = await visit(t, relay.url);
  relay.tamper = async (request, forward) => {
    if (LEASE.test(request)) await page.click("#stop");
    return forward();
  };
  await chooseWorkers(page, 1);
  await tick(page, "finish-first");
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 20 /);
  await page.waitForSelector("#stop:disabled");
  assert.equal(relay.count(LEASE), 1);
});

test("counting pauses on battery, and goes on at the mains", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const unplugged = () => {
    window.battery = Object.assign(new EventTarget(), { charging: false });
    navigator.getBattery = async () => window.battery;
  };
  const page = await visit(t, server.url, { prepare: unplugged });
  await tick(page, "pause-on-battery");
  await pressStart(page);
  await sees(page, "#status", /Paused while you are on battery/);
  assert.equal(countingWorkers(page).length, 0);
  await page.evaluate(() =>
    Object.assign(window.battery, { charging: true }).dispatchEvent(new Event("chargingchange")),
  );
  await sees(page, "#credit", /Pending credit 462 /);
});

test("a tab that stops while it is hidden keeps no worker, the gallery's included", async (t) => {
  const server = await serve(t, ...LONG_BATCH);
  const page = await visit(t, server.url);
  await pressStart(page);
  await sees(page, "#gallery", /in your batch/);
  await (await visit(t, `${server.url}/method`, { sameVisitorAs: page })).bringToFront();
  await eventually(() => page.evaluate(() => document.hidden));
  await page.$eval("#stop", (stop) => stop.click());
  await eventually(() => countingWorkers(page).length === 0);
});

test("while counting, a link opens beside the page", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, server.url);
  await pressStart(page);
  await page.click("nav [href$=method]");
  await page.browserContext().waitForTarget((target) => target.url().endsWith("/method"));
  assert.ok(await page.$("#stop:enabled"));
});

test("an identity moves to another device, and can be erased", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  await (await StandIn.join(server)).countAll();
  const laptop = await visit(t, server.url);
  await type(laptop, "#name", "楊輝");
  await press(laptop, "Save");
  await sees(laptop, "#name-outcome", /Saved/);
  await pressStart(laptop);
  await sees(laptop, "#credit", /Confirmed credit 20 /);
  const key = await laptop.$eval("#own-key", (field) => field.value);

  const phone = await visit(t, server.url);
  phone.on("dialog", (dialog) => dialog.accept());
  await phone.click("#identity summary");
  for (const wrongKey of ["no-such-key", "ключ"]) {
    await type(phone, "#other-key", wrongKey);
    await press(phone, "Use this key");
    await sees(phone, "#key-outcome", /does not know that key/);
  }
  await type(phone, "#other-key", ` ${key} `);
  await press(phone, "Use this key");
  await sees(phone, "#credit", /Confirmed credit 20 /);
  assert.equal((await accountOf(server, phone)).name, "楊輝");

  await press(phone, "Erase me");
  await sees(phone, "#key-outcome", /Erased/);
  assert.equal(await saved(phone, "identity"), null);
  assert.equal(await phone.$eval("#name", (field) => field.value), "");
  await assert.rejects(server.api("GET", "/volunteers/me", { token: key }), /unauthorized/);
  assert.equal((await server.get("/campaigns/order-5")).confirmed_units, 20);
});

test("a name that the server refuses is explained, and stays in its field", async (t) => {
  const page = await visit(t, (await serve(t, ...ORDER_5)).url);
  await type(page, "#name", "x".repeat(41));
  await press(page, "Save");
  await sees(page, "#name-outcome", /40/);
  assert.equal(await page.$eval("#name", (field) => field.value.length), 41);
  assert.doesNotMatch(await textOf(page, "#name-outcome"), /Saved/);
});
