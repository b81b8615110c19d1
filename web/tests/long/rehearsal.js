// The dress rehearsal. scripts/rehearse runs it.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { chooseWorkers, pressStart } from "../../driver/browser.js";
import { BINARY } from "../../driver/server.js";
import { RESULT, relayTo } from "../support/relay.js";
import { accountOf, serve, useBrowser } from "../support/scene.js";

const ORDER = Number(process.env.ORDER ?? 7);
const NAME = `order-${ORDER}-terms`;
const PUBLISHED = { 5: "48544", 7: "1125154039419854784" }[ORDER];
const SPOIL_EVERY = ORDER === 7 ? 500 : 20;
/** If two of the three volunteers slip on one batch, the server recounts it after one lease's time. */
const FLAGS = ["--campaign", NAME, ...(ORDER === 5 ? ["--lease-seconds", "10"] : [])];

const visit = useBrowser();

test(`${NAME} is accepted at the published total`, async (t) => {
  // At first the server seals nothing, so that some seals have to come from the shards.
  const server = await serve(t, ...FLAGS, "--seal-threads", "0");
  const run = (program, line) => promisify(execFile)(program, line, { cwd: server.folder });
  const loshu = (line) => run(BINARY, line.split(" "));
  const route = `${server.url}/api/v1/campaigns/${NAME}`;

  const colluders = [];
  for (const name of ["Mallory", "Mallet"]) colluders.push(await collude(server, loshu, name));

  const relay = await relayTo(t, server);
  const spoilt = spoilResults(relay);
  for (const name of ["Ada", "Bob"]) {
    const flags = [
      "--name",
      name,
      "--threads",
      "1",
      "--no-yield",
      "--identity",
      join(server.folder, name),
    ];
    const options = { stdio: "ignore", signal: t.signal, killSignal: "SIGKILL" };
    spawn(BINARY, ["work", relay.url, ...flags], options).on("error", () => {});
  }
  const page = await visit(t, relay.url);
  await chooseWorkers(page, 1);
  await pressStart(page);

  const shown = new Map();
  const until = async (isReached) => {
    for (let printed = 0; ; await sleep(500)) {
      const status = await server.get(`/campaigns/${NAME}`);
      assert.notEqual(status.state, "failed-check");
      shown.set(`${status.terms.summed} ${status.terms.running_sum}`, status.terms);
      if (Date.now() - printed > 30_000) {
        printed = Date.now();
        console.log(
          `${status.confirmed_units} of ${status.units} units`,
          JSON.stringify(status.terms),
        );
      }
      if (isReached(status)) return status;
    }
  };

  await until(({ terms }) => terms.confirmed >= terms.count / 8);
  await run("curl", ["--fail", "--output", "terms.csv", `${route}/terms.csv`]);
  let fromShards = 0;
  for (const shard of [1, 2]) {
    await loshu(
      `seal --order ${ORDER} --terms-file terms.csv --shard ${shard}/2 --out ${shard}.csv`,
    ).catch(
      // The colluders' term may be among them, and a broken seal is a finding like any other.
      (error) => assert.equal(error.code, 1, error),
    );
    const { stdout } = await run("curl", [
      ...["--fail-with-body", "--header", `Authorization: Bearer ${server.adminToken}`],
      ...["--header", "Content-Type: text/csv", "--data-binary", `@${shard}.csv`],
      `${server.url}/api/v1/admin/campaigns/${NAME}/term-seals`,
    ]);
    fromShards += JSON.parse(stdout).holding;
  }
  assert.ok(fromShards > 0);

  await until(({ terms }) => terms.confirmed >= terms.count / 4);
  await server.kill();
  server.flags = FLAGS;
  await server.resume();
  const { total, terms } = await until(({ state }) => state === "accepted");

  assert.equal(total, PUBLISHED);
  assert.equal(terms.sealed, terms.count);
  await writeFile(
    join(server.folder, "all.csv"),
    await (await fetch(`${route}/results.csv`)).text(),
  );
  assert.equal(JSON.parse((await loshu("verify all.csv --json")).stdout).total, PUBLISHED);
  for (const { summed, running_sum } of [...shown.values()].filter(({ summed }) => summed > 0)) {
    assert.equal(running_sum, await runningSum(route, summed, total), `the sum of ${summed} terms`);
  }

  const accounts = await Promise.all(
    [...spoilt.senders].map((token) => server.api("GET", "/volunteers/me", { token })),
  );
  assert.ok(spoilt.count > 0 && accounts.every(({ blocked }) => !blocked));
  assert.ok((await accountOf(server, page)).credit > 0);
  for (const colluder of colluders) {
    assert.ok((await server.api("GET", "/volunteers/me", colluder)).blocked);
  }
  const wrong = accounts.reduce((sum, account) => sum + account.wrong_results, 0);
  console.log(`Accepted at ${total}. ${fromShards} of ${terms.count} seals came from shards.`);
  console.log(`${spoilt.count} results were spoilt, and ${wrong} were reported to their senders.`);
  console.log(`${shown.size - 1} running sums were shown, all of them true.`);
});

/** Counts the first batch, and adds 1 to its last unit. */
async function collude(server, loshu, name) {
  const { token } = await server.api("POST", "/volunteers", { body: { name } });
  const lease = await server.api("POST", "/leases", { token, body: { campaigns: [NAME] } });
  const ids = `${lease.first}-${lease.last}`;
  const { stdout } = await loshu(`count --order ${ORDER} --method terms --ids ${ids} --csv -`);
  const counts = stdout
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(",").at(-1));
  counts.push(String(Number(counts.pop()) + 1));
  await server.api("PUT", `/leases/${lease.id}/result`, { token, body: { counts } });
  return { token };
}

/** Has the relay flip a bit in one result of every SPOIL_EVERY. */
function spoilResults(relay) {
  const spoilt = { count: 0, senders: new Set() };
  let results = 0;
  relay.rewrite = (line, body, headers) => {
    if (!RESULT.test(line) || ++results % SPOIL_EVERY !== SPOIL_EVERY / 5) return body;
    const result = JSON.parse(body);
    // The same slip twice on one batch would make two false witnesses.
    result.counts[0] = String(result.counts[0] ^ (1 << (spoilt.count % 16)));
    spoilt.count += 1;
    spoilt.senders.add(headers.authorization.replace("Bearer ", ""));
    return JSON.stringify(result);
  };
  return spoilt;
}

/** The sum of the first terms, by their share of the finished table. */
async function runningSum(route, terms, total) {
  const rows = (await (await fetch(`${route}/terms.csv`)).text()).trim().split("\n").slice(1);
  const parts = rows
    .map((row) => row.split(","))
    .map(([, weight, value]) => BigInt(weight) * BigInt(value));
  const sum = (values) => values.reduce((a, b) => a + b);
  const divisor = sum(parts) / BigInt(total);
  return String((2n * sum(parts.slice(0, terms)) + divisor) / (2n * divisor));
}
