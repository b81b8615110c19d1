// A tab follows the server to its new build, with nobody there to help.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { LEASE, RESULT, refusalOf, relayTo } from "./support/relay.js";
import {
  ORDER_5,
  accountOf,
  eventually,
  sees,
  serve,
  textOf,
  useBrowser,
} from "./support/scene.js";

const visit = useBrowser();
const NEW = "0123456789ab";

/** Shows the server under another build's name, and the old assets as gone. The soak has two real builds. */
async function asUpgraded(server) {
  const old = (await fetch(server.url)).headers.get("loshu-build");
  return async (request, forward) => {
    const url = request.split(" ")[1].replace(old, "gone").replace(NEW, old);
    const { status, headers, body } = await forward({}, url);
    const isPage = headers["content-type"]?.startsWith("text/html");
    const renamed = isPage ? String(body).replaceAll(old, NEW) : body;
    return { status, headers: { ...headers, "loshu-build": NEW }, body: renamed };
  };
}

const asHidden = () => Object.defineProperty(document, "hidden", { value: true });

const buildsOf = async (server) =>
  (await server.get("/admin/builds")).builds.map(({ build }) => build);

test("a tab sends its results, reloads from its cache, and goes on", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = Object.assign(await relayTo(t, server), { allowsCaching: true });
  const upgraded = await asUpgraded(server);
  const page = await visit(t, `${relay.url}/?campaign=order-5`);
  let [filesToLose, isUpgraded, isLeaving] = [2, false, false];
  await page.exposeFunction("noteLeaving", () => (isLeaving = true));
  await page.evaluate(() => addEventListener("beforeunload", () => void window.noteLeaving()));
  relay.tamper = async (request, forward) => {
    if (LEASE.test(request) && relay.count(LEASE) === 2) isUpgraded = true;
    if (!isUpgraded) return forward();
    // Later work waits for the new build, so that some is left for it.
    if (LEASE.test(request) && relay.count(LEASE) > 2 && !isLeaving) return null;
    const isForPage = !/\/api\/|\/worker\/|alarm/.test(request);
    if (isForPage && (isLeaving || filesToLose-- > 0)) return { status: 502, body: "Bad gateway" };
    return upgraded(request, forward);
  };
  await pressStart(page);
  await eventually(async () => (await accountOf(server, page)).pending_credit === 462);
  assert.equal(relay.count(RESULT), 24);
  assert.deepEqual((await buildsOf(server)).map((name) => name.includes(NEW)).sort(), [
    false,
    true,
  ]);
  assert.equal(page.url(), `${relay.url}/?campaign=order-5`);

  isLeaving = false;
  relay.tamper = upgraded;
  await page.reload();
  await sees(page, "#status", /^Start lends us this tab/);
});

test("a stopped tab stays until Start, and a key that could not be saved outlives the reload", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const relay = await relayTo(t, server);
  const withoutStorage = () =>
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("denied", "SecurityError");
      },
    });
  const page = await visit(t, relay.url, { prepare: withoutStorage });
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 20 /);
  await page.click("#stop");
  relay.tamper = await asUpgraded(server);
  await sees(page, "#outdated", /Reload/);
  assert.equal(relay.count(new RegExp(NEW)), 0);

  await Promise.all([page.waitForNavigation(), pressStart(page)]);
  await sees(page, "#status", /waits for another volunteer/);
  await sees(page, "#credit", /Pending credit 20 /);
  assert.equal(await textOf(page, "#outdated"), "");
  assert.equal(relay.count(/^POST .*volunteers/), 1);
});

test("a tab with no storage at all keeps its key, and counts on with the old build", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-40");
  const relay = await relayTo(t, server);
  const withoutStorage = () => {
    for (const name of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("denied", "SecurityError");
        },
      });
    }
  };
  const act = (action) =>
    server.api("POST", "/admin/actions", {
      token: server.adminToken,
      body: { action, campaign: "order-5" },
    });
  await act("pause");
  const page = await visit(t, relay.url, { prepare: withoutStorage });
  await pressStart(page);
  await sees(page, "#status", /paused/);
  relay.tamper = await asUpgraded(server);
  await sees(page, "#outdated", /./);
  await act("resume");
  await sees(page, "#credit", /Pending credit 40 /);
  assert.equal(relay.count(new RegExp(NEW)), 0);
});

test("a hidden tab whose worker's files are gone finds out why, and reloads", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const relay = await relayTo(t, server);
  const page = await visit(t, relay.url, { prepare: asHidden });
  await page.waitForNetworkIdle();
  relay.tamper = await asUpgraded(server);
  await pressStart(page);
  await eventually(async () => (await accountOf(server, page)).pending_credit === 20);
});

test("a hidden tab reloads although a result is stuck, and the new page sends it", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-20");
  const relay = await relayTo(t, server);
  const upgraded = await asUpgraded(server);
  const failure = await refusalOf(server, 500, "internal", { "loshu-build": NEW });
  const page = await visit(t, relay.url, { prepare: asHidden });
  relay.tamper = (request, forward) => {
    if (RESULT.test(request)) return failure;
    return relay.count(RESULT) > 0 ? upgraded(request, forward) : forward();
  };
  await Promise.all([page.waitForNavigation(), pressStart(page)]);
  relay.tamper = upgraded;
  await sees(page, "#status", /waits for another volunteer/);
  await eventually(async () => (await accountOf(server, page)).pending_credit === 20);
  assert.deepEqual(
    (await buildsOf(server)).map((name) => name.includes(NEW)),
    [false],
  );
});

test("a proxy that keeps serving the old page causes no loop of reloads", async (t) => {
  const relay = await relayTo(t, await serve(t, ...ORDER_5));
  const page = await visit(t, relay.url);
  let loads = 0;
  page.on("load", () => loads++);
  relay.tamper = async (request, forward) => {
    const reply = await forward();
    return { ...reply, headers: { ...reply.headers, "loshu-build": NEW } };
  };
  await sees(page, "#outdated", /Reload/);
  await Promise.all([page.waitForNavigation(), pressStart(page)]);
  await sees(page, "#credit", /Pending credit 462 /);
  assert.ok(loads <= 3, `${loads} loads`);
});
