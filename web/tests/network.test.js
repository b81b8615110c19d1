// No work is lost, and none counts twice, whatever the network does.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { LEASE, RESULT, refusalOf, relayTo } from "./support/relay.js";
import {
  LONG_BATCH,
  ORDER_5,
  accountOf,
  eventually,
  reaches,
  saved,
  sees,
  serve,
  unsentResults,
  useBrowser,
} from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser("chromium", {
  args: ["--host-resolver-rules=MAP classroom.test 127.0.0.1"],
});
const ONE_BATCH = [...ORDER_5, "--batch-size", "462"];

async function startBehindRelay(t, flags, tamper) {
  const server = await serve(t, ...flags);
  const relay = await relayTo(t, server);
  if (tamper) relay.tamper = tamper;
  const page = await visit(t, relay.url);
  await pressStart(page);
  return { server, relay, page };
}

test("a finished result outlasts an outage and a reload", async (t) => {
  const { server, relay, page } = await startBehindRelay(t, ONE_BATCH, (request, forward) =>
    RESULT.test(request) ? null : forward(),
  );
  await sees(page, "#notes", /Kept here until the server answers: 1 finished result/);
  await sees(page, "#status", /cannot be reached/);
  await page.reload();
  await sees(page, "#notes", /1 finished result/);

  await server.kill();
  relay.tamper = (_request, forward) => forward();
  const triesSoFar = relay.count(RESULT);
  await eventually(() => relay.count(RESULT) > triesSoFar);
  assert.equal((await unsentResults(page)).length, 1);
  await server.resume();

  await eventually(async () => (await unsentResults(page)).length === 0);
  assert.equal((await accountOf(server, page)).pending_credit, 462);
  assert.equal(relay.count(LEASE), 1);
});

test("a result in the stored format of version 1 is sent without Start", async (t) => {
  const server = await serve(t, ...ORDER_5, "--ids", "1-2");
  const earlierVisit = await StandIn.join(server);
  const { id: lease } = await earlierVisit.lease();
  const page = await visit(t, `${server.url}/method`);
  await page.evaluate(
    (lease, id, token) => {
      localStorage.setItem("loshu.v1.identity", `{"id":${id},"token":"${token}"}`);
      localStorage.setItem(
        "loshu.v1.settings",
        '{"workers":1,"pauseOnBattery":false,"finishFirst":true}',
      );
      localStorage.setItem("loshu.v1.result.torn", '{"lease":"to');
      const result = `{"lease":"${lease}","token":"${token}","build":"web-old","counts":["0","0"]}`;
      localStorage.setItem(`loshu.v1.result.${lease}`, result);
    },
    lease,
    earlierVisit.id,
    earlierVisit.token,
  );
  await page.goto(server.url);
  await sees(page, "#credit", /Pending credit 2 /);
  assert.ok(await page.$("#finish-first:checked"));
  assert.deepEqual(
    (await server.get("/admin/builds")).builds.map(({ build }) => build),
    ["web-old"],
  );
});

test("neither a sign-in page nor a proxy's error counts as the server's answer", async (t) => {
  const statuses = [200, 404];
  const { server, page } = await startBehindRelay(t, ONE_BATCH, (request, forward) =>
    RESULT.test(request) && statuses.length > 0
      ? { status: statuses.shift(), body: "{}" }
      : forward(),
  );
  await eventually(async () => (await accountOf(server, page)).pending_credit === 462);
});

test("a result whose receipt was lost is sent again, and earns credit once", async (t) => {
  let receiptsToLose = 1;
  const { server, relay, page } = await startBehindRelay(
    t,
    [...ONE_BATCH, "--local-workers", "1"],
    async (request, forward) => {
      const reply = await forward();
      return RESULT.test(request) && receiptsToLose-- > 0 ? null : reply;
    },
  );
  await reaches(server, "order-5", "accepted");
  await eventually(async () => (await unsentResults(page)).length === 0);
  assert.equal(relay.count(RESULT), 2);
  assert.equal((await accountOf(server, page)).credit, 462);
});

test("a lease whose reply was lost expires, and its batch is counted after all", async (t) => {
  let leasesToLose = 1;
  const { server, page } = await startBehindRelay(
    t,
    [...ONE_BATCH, "--lease-seconds", "1"],
    async (request, forward) => {
      const reply = await forward();
      return LEASE.test(request) && leasesToLose-- > 0 ? null : reply;
    },
  );
  await eventually(async () => (await accountOf(server, page)).pending_credit === 462);
});

test("a long batch has its lease extended", async (t) => {
  const { server, relay } = await startBehindRelay(t, [...LONG_BATCH, "--lease-seconds", "8"]);
  const leaseNow = async () => (await server.get("/admin/campaigns/order-7/batches/1")).leases[0];
  let least = Infinity;
  await eventually(async () => {
    const { expires_in: secondsLeft } = await leaseNow();
    least = Math.min(least, secondsLeft);
    return secondsLeft > least;
  });
  assert.equal((await server.get("/campaigns/order-7")).active_volunteers, 1);
  assert.equal(relay.count(LEASE), 1);
});

test("a refused result comes back, and no sooner than Retry-After says", async (t) => {
  const tries = [];
  let build;
  await startBehindRelay(t, ONE_BATCH, async (request, forward) => {
    if (RESULT.test(request) && tries.push(performance.now()) === 1) {
      const body = JSON.stringify({ error: "unavailable", message: "the disk is full" });
      return { status: 503, headers: { "loshu-build": build, "retry-after": "3" }, body };
    }
    const reply = await forward();
    build = reply.headers["loshu-build"] ?? build;
    return reply;
  });
  await eventually(() => tries.length === 2);
  assert.ok(tries[1] - tries[0] > 2900);
});

test("a result that always gets a 500 is kept, and counting goes on", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const relay = await relayTo(t, server);
  let spoilt;
  relay.tamper = (request, forward) =>
    RESULT.test(request) && request === (spoilt ??= request)
      ? refusalOf(server, 500, "internal")
      : forward();
  const page = await visit(t, relay.url);
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 442 /);
  await sees(page, "#notes", /Kept here until the server answers: 1 finished result/);
  assert.equal((await unsentResults(page)).length, 1);

  spoilt = "none";
  await page.reload();
  await sees(page, "#credit", /Pending credit 462 /);
});

test("a visitor whose token is unknown signs up again", async (t) => {
  const server = await serve(t, ...ONE_BATCH);
  const page = await visit(t, server.url);
  await sees(page, ".campaign", /0 of 1 batch/);
  await page.evaluate(() => localStorage.setItem("loshu.v1.identity", '{"id":9,"token":"stale"}'));
  await pressStart(page);
  await sees(page, "#credit", /Pending credit 462 /);
  assert.notEqual((await saved(page, "identity")).token, "stale");
});

test("a visitor is told when batches wait for another network", async (t) => {
  const flags = [...ONE_BATCH, "--trusted-proxy", "127.0.0.1/32"];
  // The address is only a header: nothing is sent to it.
  const fromOneNetwork = (_request, forward) => forward({ "x-forwarded-for": "93.184.216.34" });
  const { relay, page } = await startBehindRelay(t, flags, fromOneNetwork);
  await sees(page, "#credit", /1 batch waiting for a volunteer on another network/);
  const neighbour = await visit(t, relay.url);
  await pressStart(neighbour);
  await sees(neighbour, "#status", /waits for a volunteer on another network/);
});

test("a plain-HTTP address works, without what needs a secure context", async (t) => {
  const server = await serve(t, ...ONE_BATCH, "--local-workers", "1");
  const page = await visit(t, server.url.replace("127.0.0.1", "classroom.test"));
  assert.deepEqual(await page.evaluate(() => [isSecureContext, "locks" in navigator]), [
    false,
    false,
  ]);
  await pressStart(page);
  await sees(page, ".total", /48,544/);
  assert.deepEqual(page.complaints, []);
});

test("assets are named by the build", async (t) => {
  const { server, relay, page } = await startBehindRelay(t, ONE_BATCH);
  const build = (await fetch(`${server.url}/api/v1/campaigns`)).headers.get("loshu-build");
  await sees(page, "#status", /waits for another volunteer/);
  assert.ok(relay.count(/\.wasm$/) > 0);
  assert.equal(
    relay.count(new RegExp(`^GET /assets/${build}/`)),
    relay.count(/\.(js|css|wasm|svg)$/),
  );
  assert.equal((await fetch(`${server.url}/assets/older/js/worker/counter.js`)).status, 404);
  const [{ build: name }] = (await server.get("/admin/builds")).builds;
  assert.match(name, new RegExp(`^web-\\d+\\.\\d+\\.\\d+-${build}-relaxed-simd128-chrome\\d+$`));
});
