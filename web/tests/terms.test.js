// A campaign in terms: its running sum, the terms of a volunteer, and the page of each term.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { chooseShare, pressStart } from "../driver/browser.js";
import { BINARY } from "../driver/server.js";
import { eventually, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

test("the running sum is an estimate until the last term, and each term has a page", async (t) => {
  const campaign = "order-5-terms";
  const server = await serve(t, "--campaign", campaign);
  const page = await visit(t, server.url);
  await sees(page, ".running-sum", /None yet .* 12 terms.* estimate until the last term is in/);
  await pressStart(page);
  await sees(page, "#status", /waits for another volunteer/);

  const partner = await StandIn.join(server, { name: "Emmy" }, { campaign });
  const { last } = await server.get(`/campaigns/${campaign}/terms/3`);
  while ((await partner.countBatch()).last < last);
  const { terms } = await eventually(async () => {
    const status = await server.get(`/campaigns/${campaign}`);
    return status.terms.summed >= 3 && status.terms.sealed === status.terms.confirmed && status;
  });
  const sum = Number(terms.running_sum).toLocaleString("en");
  assert.notEqual(sum, "48,544");
  await sees(
    page,
    "#question",
    new RegExp(`Running sum ${sum} an estimate, from \\d+ of 12 terms`),
  );
  await sees(
    page,
    ".running-sum",
    new RegExp(`^Running sum ${sum} .* is in\\. The latest term moved`),
  );
  assert.ok(await page.$(".settling path"));
  await sees(page, ".my-terms", /helped with 1 2 3/);

  await partner.countAll();
  await sees(page, ".total", /48,544/);
  await sees(page, ".running-sum", /^Running sum 48,544 (?!.*estimate)/);
  await page.goto(`${server.url}/volunteers/${partner.id}`);
  await sees(page, "#terms", /^Terms of the 5 × 5 count.* 1 2 3 4 5 6 7 8 9 10 11 12$/);

  const csv = await (await fetch(`${server.url}/api/v1/campaigns/${campaign}/terms.csv`)).text();
  const [, term, value] = csv.match(/^(\d+),\d+,(-\d+),/m);
  await page.goto(`${server.url}/term?campaign=${campaign}&term=${term}`);
  await sees(
    page,
    "#term",
    new RegExp(`^Value ${BigInt(value).toLocaleString("en")} .* Sealed.* Emmy`),
  );
  execFileSync(BINARY, (await textOf(page, "#term code")).split(" ").slice(1), { stdio: "pipe" });
  await page.goto(`${server.url}/term?campaign=${campaign}&term=13`);
  await sees(page, "#trouble", /The last term is 12/);
  assert.deepEqual(page.complaints, []);
});

test("a volunteer of the 8 × 8 count sees which term they are working on", async (t) => {
  const server = await serve(t, "--campaign", "order-8-terms", "--audit-rate", "0");
  const page = await visit(t, server.url);
  await chooseShare(page, 10);
  await pressStart(page);
  await sees(page, "#term-in-hand", /^You are working on term 1\.$/);
});
