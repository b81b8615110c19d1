import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pressStart } from "../driver/browser.js";
import { act, lookUp, signIn, unfold } from "./support/admin.js";
import {
  ORDER_5,
  eventually,
  press,
  reaches,
  sees,
  serve,
  textOf,
  type,
  useBrowser,
} from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

async function openAdmin(t, server) {
  const page = await visit(t, `${server.url}/admin`);
  await signIn(page, server.adminToken);
  await unfold(page);
  return page;
}

test("the page is where the server says, and only the admin token opens it", async (t) => {
  const server = await serve(t, "--campaign", "order-7");
  const [address] = await eventually(() => server.output.match(/http\S+admin$/m));
  const page = await visit(t, address);
  await signIn(page, (await StandIn.join(server)).token);
  await sees(page, "#trouble", /not the admin token/);
  assert.equal(await textOf(page, "#desk"), "");

  await signIn(page, server.adminToken);
  await unfold(page);
  await sees(page, ".blockers", /^[\d,]+ batches are not confirmed/);
  await sees(
    page,
    "#lineup",
    /576.*must pass about one bit.* 1 to 50,000 100,798,108,317,305,280 0 0% confirmed/,
  );
  assert.equal((await page.$$("[aria-label^=Subtotals] tbody tr")).length, 16);
  await press(page, "Sign out");
  await sees(page, "#sign-in", /Admin token/);
});

test("a healthy server says so, with each campaign's progress, end and size", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-7,order-8,semi-magic-6");
  await server.kill();
  server.flags.push("--batch-size", "order-5=2,order-8=8", "--audit-rate", "0");
  await server.resume();
  const crowd = [await StandIn.join(server, { name: "Ada" }), await StandIn.join(server)];
  const page = await visit(t, `${server.url}/admin`);
  await signIn(page, server.adminToken);
  await sees(page, "#attention", /^Nothing needs you/);
  await sees(page, "#campaign-order-8", /0 of 1,790,475 batches No expected end yet/);
  await sees(page, "#volunteers", /Ada/);
  assert.equal(await page.$("#desk .notice"), null);
  assert.ok((await page.evaluate(() => document.body.offsetHeight)) < 2300);

  await eventually(async () => {
    for (const volunteer of crowd) await volunteer.countBatch();
    await sleep(500);
    return /of 231 batches Ends in about \d/.test(await textOf(page, "#campaign-order-5"));
  });
});

test("the admin goes from a planted disagreement to an accepted total", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const liar = await StandIn.join(server, { name: "Liar" });
  await liar.countBatch((count) => (count === 0 ? 0 : count + 2));
  await (await StandIn.join(server, { name: "Honest" })).countAll();

  const page = await openAdmin(t, server);
  await sees(page, ".blockers", /^24 batches are not confirmed/);
  await sees(page, "#settled", /order-5 batch 1 waiting Liar \(volunteer 1\) ?refuted/);
  await sees(
    page,
    "#activity",
    /Results: peak of \d+ .* Failed audits: peak of 1 .* queue: peak of 1 /,
  );
  await page.locator("#settled a").click();
  await sees(
    page,
    "#found",
    /They differ on \d+ units?\. The audit found .* Liar \(volunteer 1\) refuted .* Honest \(volunteer 2\) pending/,
  );
  const audited = await page.$$eval(
    "#found [aria-label^=Answers] tbody tr:first-child td",
    (cells) =>
      cells.slice(1).map((cell) => [Number(cell.textContent), cell.querySelector("mark") !== null]),
  );
  const [truth] = audited[2];
  assert.deepEqual(audited, [
    [truth + 2, true],
    [truth, false],
    [truth, false],
  ]);

  await page.locator("#found ::-p-text(Liar)").click();
  await sees(page, "#found", /Liar .* Failed audits 1 /);
  await act(page, `Block volunteer ${liar.id}`);
  await sees(page, "#found h3 + .badge", /blocked/);

  await pressStart(await visit(t, server.url));
  await sees(page, ".answer", /^The total is 48,544$/);
  await sees(page, "#log", /admin block/);
  assert.deepEqual((await server.get("/leaderboard")).entries.map(({ name }) => name).sort(), [
    "Honest",
    null,
  ]);
  assert.deepEqual(page.complaints, []);
});

test("an action shows what it would void, and going back changes nothing", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-40");
  await (await StandIn.join(server, {}, { build: "faulty-1" })).countAll();
  await (await StandIn.join(server, {}, { build: "faulty-1" })).countAll();
  await reaches(server, "order-5", "accepted");
  const page = await openAdmin(t, server);

  await press(page, "Void build faulty-1");
  await sees(page, "#action-effect", /Results voided 4 Batches reopened 2 /);
  await press(page, "Go back");
  assert.equal((await server.get("/campaigns/order-5")).state, "accepted");

  await act(page, "Void build faulty-1");
  await sees(page, ".blockers", /2 batches are not confirmed/);
  await act(page, "Restore build faulty-1", /Results restored 4/);
  await sees(page, ".answer", /^The subtotal of IDs 1 to 40/);
});

test("the admin looks things up, hides a name, pauses, and has batches checked again", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const spammer = await StandIn.join(server, { name: "Buy pills" });
  await spammer.countBatch();
  await (await StandIn.join(server)).countBatch();
  const page = await openAdmin(t, server);

  await sees(page, "#volunteers", /Volunteer 2 .* Buy pills/);
  await type(page, "#search", "pills");
  await sees(page, "#volunteers tbody", /^Buy pills/);
  await page.locator("#volunteers ::-p-text(Buy pills)").click();
  await act(page, `Hide name of volunteer ${spammer.id}`, /voids no result/);
  assert.deepEqual(
    (await server.get("/leaderboard")).entries.map(({ name }) => name),
    [null, null],
  );

  await lookUp(page, "unit", "17");
  await sees(page, "#found", /^order-5 batch 1 confirmed/);
  assert.match(await textOf(page, "#found tr.mine"), /^17 /);
  await act(page, "Audit order-5 batch 1");
  await act(page, "Recount order-5 batch 1");
  await sees(page, "#found", /recounted all of it/);
  await lookUp(page, "batch", "1-3");
  await act(page, "Reopen order-5 batches 1 to 3", /Results voided 2/);
  await lookUp(page, "batch", "99");
  await sees(page, "#found .problem", /batch/i);

  await act(page, "Pause order-5");
  const donor = await visit(t, server.url);
  await pressStart(donor);
  await sees(donor, "#status", /paused the count/);
  await act(page, "Resume order-5");
  await sees(donor, "#credit", /Pending credit [1-9]/);
});

test("an open dispute is on the first screen, with what each action does", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-8", "--audit-rate", "0");
  const page = await openAdmin(t, server);
  await sees(page, "#attention", /^Nothing needs you/);
  await (await StandIn.join(server)).countBatch((count) => count * 2);
  await (await StandIn.join(server)).countBatch();
  await sees(page, "#attention", /^order-5 has 1 open dispute/);
  await sees(page, "#disputes", /Audit The server counts one ID .* Reopen Voids the results/);
  assert.ok((await page.$eval("#disputes .file", (file) => file.offsetTop)) < 400);
  assert.match(await textOf(page, "#campaign-order-8"), /14,323,796 .* 2\.52 · 10²⁷/);
});

test("the admin opens a campaign and puts it first, and a page that is open follows", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const donor = await visit(t, server.url);
  const page = await openAdmin(t, server);
  await act(page, "Open order-4", /Offers the campaign/);
  await act(page, "Raise order-4");
  await sees(
    page,
    "#lineup",
    /^The 4 × 4 count order-4 Running .* order-5 Running .* Open another .* order-7 /,
  );
  await sees(donor, "#choice", /goes to the 4 × 4 count/);
});

test("a long recount says what it costs, shows its progress, and can be cancelled", async (t) => {
  const server = await serve(t, "--campaign", "order-8", "--ids", "1-40", "--audit-rate", "0");
  const { token } = await server.api("POST", "/volunteers", { body: {} });
  for (let batch = 1; batch <= 40; batch++) {
    const { id } = await server.api("POST", "/leases", { token, body: { campaigns: ["order-8"] } });
    await server.api("PUT", `/leases/${id}/result`, { token, body: { counts: ["1"] } });
  }
  const page = await openAdmin(t, server);
  await lookUp(page, "batch", "1-40");
  await act(
    page,
    "Recount order-8 batches 1 to 40",
    /IDs to count 40 One core for about 40 seconds/,
  );
  await sees(page, "#jobs", /^Recount of order-8, batches 1 to 40 \d+ of 40 batches/);
  await act(page, "Cancel job 1");
  await eventually(async () => (await textOf(page, "#jobs")) === "");
  assert.equal((await server.get("/admin/jobs")).jobs.at(-1).state, "cancelled");
});
