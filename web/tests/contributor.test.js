// The pages of volunteers and teams, and their badges.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ORDER_5, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

async function follow(page, selector) {
  await Promise.all([page.waitForNavigation(), page.locator(selector).click()]);
}

test("the leaderboard tells namesakes apart, and leads to their pages and their team's", async (t) => {
  const server = await serve(t, ...ORDER_5, "--audit-rate", "0");
  const [first, second, third] = [
    await StandIn.join(server, { name: "Ada", team: "Engines" }),
    await StandIn.join(server, { name: "Ada", team: "Engines" }),
    await StandIn.join(server),
  ];
  for (const volunteer of [first, second, first, third, second]) await volunteer.countBatch();

  const page = await visit(t, `${server.url}/leaderboard`);
  await sees(
    page,
    "#ranking",
    /1 Ada \(volunteer 1\) ?Engines \(team 1\) 40 2 Ada \(volunteer 2\) ?Engines \(team 1\) 20 2 Volunteer 3 20/,
  );
  await follow(page, "#ranking a[href$='volunteers/2']");
  await sees(
    page,
    "#who",
    /^Ada \(volunteer 2\) A volunteer since .*, in the team Engines \(team 1\)/,
  );
  await sees(page, "#standing", /Credit 20 .* Pending 20 .* Rank 2 20 behind Ada \(volunteer 1\)$/);
  assert.match(await textOf(page, "#days"), /peak of 20 on /);
  assert.match(await textOf(page, "#contributions"), /The 5 × 5 count 2 1$/);
  assert.match(
    await textOf(page, "#recent"),
    /Batch 3 The 5 × 5 count .* Waiting Batch 1 .* Confirmed$/,
  );

  await follow(page, "#who a");
  await sees(page, "#who", /^Engines \(team 1\) A team of 2 volunteers/);
  assert.match(await textOf(page, "#standing"), /Credit 60 .* Rank 1 nobody is ahead/);
  assert.match(await textOf(page, "#members"), /Ada \(volunteer 1\) 40 Ada \(volunteer 2\) 20$/);
  assert.equal(
    await page.$eval("#badge-markdown", (field) => field.value),
    `[![Lo Shu](${server.url}/api/v1/teams/1/badge.svg)](${server.url}/teams/1)`,
  );
  assert.deepEqual(page.complaints, []);
});

test("a badge is a well-formed image, in which any name stays text", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, `${server.url}/method`);
  const names = ["</text><script/>", "&amp; \"']]>", "الخوارزمي", "{{root}} {id}", "a\uffff"];
  for (const name of names) {
    const { id } = await StandIn.join(server, { name });
    await page.goto(`${server.url}/api/v1/volunteers/${id}/badge.svg`);
    assert.equal(await page.$("parsererror, script"), null);
    const shown = await page.$eval("text", (text) => text.textContent);
    assert.equal(shown, name.replace("\uffff", "\ufffd"));
  }
});

test("an unknown address is a page that leads back", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const page = await visit(t, `${server.url}/no/such/place`);
  await sees(page, "h1", /no such page/);
  await follow(page, "main a");
  assert.equal(page.url(), `${server.url}/`);
});
