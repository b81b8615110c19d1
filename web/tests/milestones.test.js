// What a crowd has achieved: milestones, a leaderboard for each campaign, and the final credits.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ORDER_5, sees, serve, textOf, useBrowser } from "./support/scene.js";
import { StandIn } from "./support/stand-in.js";

const visit = useBrowser();

test("milestones are dated and named, and an accepted campaign lists everybody", async (t) => {
  const server = await serve(t, ...ORDER_5, "--audit-rate", "0");
  const [ada, emmy, formula] = [
    await StandIn.join(server, { name: "Ada", team: 'The "Engines", Ltd' }),
    await StandIn.join(server, { name: "Emmy" }),
    await StandIn.join(server, { name: "=1+1" }),
  ];
  await ada.countAll();
  await emmy.countBatch();
  const page = await visit(t, server.url);
  const day = "\\d+ \\w+ \\d{4}";
  const first = `The first batch ${day} Ada \\(volunteer 1\\) and Emmy \\(volunteer 2\\)$`;
  await sees(page, ".milestones", new RegExp(`^Milestones ${first}`));
  assert.match(await textOf(page, ".milestone"), /^Next milestone: 50% 11 to go/);
  assert.doesNotMatch(await textOf(page, ".campaign"), /\b0 batches confirmed/);
  assert.equal(await page.$(".credits"), null);

  await formula.countAll();
  await sees(page, ".milestones", new RegExp(`100% ${day} Ada .* =1\\+1 .* 50% .* ${first}`));
  await sees(page, ".credits", /^Counted by Ada \(volunteer 1\), =1\+1 \(volunteer 3\) and Emmy/);
  await sees(page, "#question", /exactly 48,544 5 × 5 associative magic squares/);
  const list = await fetch(await page.$eval(".credits [download]", ({ href }) => href));
  assert.deepEqual((await list.text()).split("\n"), [
    "rank,volunteer,name,team,credit",
    '1,1,"Ada","The ""Engines"", Ltd",462',
    `2,3,"'=1+1",,442`,
    '3,2,"Emmy",,20',
    "",
  ]);
});

test("the leaderboard can be of one campaign, and no page shows a campaign's code name", async (t) => {
  const server = await serve(t, ...ORDER_5, "--campaign", "order-4", "--audit-rate", "0");
  const ada = await StandIn.join(server, { name: "Ada" });
  await ada.countBatch();
  await ada.countBatch();
  await (await StandIn.join(server, { name: "Emmy" })).countBatch();
  const four = { campaign: "order-4" };
  await Object.assign(ada, four).countAll();
  await (await StandIn.join(server, { name: "Sofya" }, four)).countAll();

  const page = await visit(t, `${server.url}/leaderboard?campaign=order-4`);
  await sees(page, "#ranking tbody", /^1 Ada \(volunteer 1\) 49 1 Sofya \(volunteer 3\) 49$/);
  assert.equal(await textOf(page, "#waiting"), "");
  await page.click("[value=today]");
  await page.select("#campaign", "order-5");
  await sees(page, "#ranking tbody", /^1 Ada \(volunteer 1\) 20 1 Emmy \(volunteer 2\) 20$/);
  assert.match(await textOf(page, "#waiting"), /^1 batch waits for a second count\. Help/);
  assert.equal(page.url(), `${server.url}/leaderboard?campaign=order-5`);
  await page.select("#campaign", "");
  await sees(page, "#ranking tbody", /^1 Ada \(volunteer 1\) 69 2 Sofya .* 49 3 Emmy .* 20$/);

  const pages = {
    "": ".credits",
    leaderboard: "tbody",
    "volunteers/1": "#recent td",
    explore: "h2",
    method: ".square",
    about: "h2",
  };
  for (const [path, sign] of Object.entries(pages)) {
    await page.goto(`${server.url}/${path}`);
    await page.waitForSelector(sign);
    const text = await textOf(page, "main");
    assert.doesNotMatch(text, /order-\d|#\d|\b(piece|unit|ID)s?\b/, path);
    if (!["explore", "method"].includes(path)) assert.doesNotMatch(text, /\bpairs?\b/i, path);
  }
});
