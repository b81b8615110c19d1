// Every square that a page shows is a true associative magic square, and of the pair it names.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pressStart } from "../driver/browser.js";
import { classicSquare } from "../site/js/views/classic-square.js";
import {
  LONG_BATCH,
  ORDER_5,
  press,
  reaches,
  sees,
  serve,
  textOf,
  type,
  useBrowser,
} from "./support/scene.js";
import {
  assertAssociativeMagic,
  assertBelongsToPair,
  centreOfPair,
  squaresOn,
} from "./support/squares.js";
import { StandIn, countNatively } from "./support/stand-in.js";

const visit = useBrowser();

async function explore(page, id) {
  await type(page, "#id", id);
  await press(page, "Show");
}

test("the classic squares are associative and magic", () => {
  for (const order of [3, 4, 5, 7, 8]) assertAssociativeMagic(classicSquare(order), order);
});

test("so are those on the method page", async (t) => {
  const page = await visit(t, `${(await serve(t, ...ORDER_5)).url}/method`);
  const squares = await squaresOn(page);
  assert.equal(squares.length, 4);
  [3, 7, 8].forEach((order, index) => assertAssociativeMagic(squares[index].rows, order));
});

test("the donate page shows a square from a pair that it is counting", async (t) => {
  const page = await visit(t, (await serve(t, ...LONG_BATCH)).url);
  await sees(page, ".campaign", /batch/);
  assertAssociativeMagic((await squaresOn(page))[0].rows, 7);
  await pressStart(page);
  await sees(page, "#gallery", /in your batch/);
  const [square] = await squaresOn(page);
  const id = await page.$eval("#gallery a", ({ href }) =>
    Number(new URL(href).searchParams.get("id")),
  );
  assert.ok(400_001 <= id && id <= 410_000);
  assertBelongsToPair({ ...square, centre: square.rows.slice(2, 5).flat() }, 7, id);
  await sees(page, "#credit", /Speed [1-9][\d,.]* batches an hour/);
});

test("the arrow keys walk through the opposite cells", async (t) => {
  const page = await visit(t, (await serve(t, ...LONG_BATCH)).url);
  await sees(page, ".campaign", /batch/);
  await page.focus(".board");
  const before = await textOf(page, ".equation");
  await page.keyboard.press("ArrowDown");
  const after = await textOf(page, ".equation");
  assert.notEqual(after, before);
  const [, value, opposite] = after.match(/(\d+) \+ (\d+) = 50/);
  assert.equal(Number(value) + Number(opposite), 50);
});

test("the explorer shows any pair of order 7, inside the campaign or not", async (t) => {
  const page = await visit(t, `${(await serve(t, ...LONG_BATCH)).url}/explore`);
  await sees(page, "#unit", /^Pair 400,001 .* Not counted yet/);
  for (const id of ["2", "63,892", "400,003", "817,189"]) {
    await explore(page, id);
    await sees(page, "#unit h2", new RegExp(`^Pair ${id}$`));
    const number = Number(id.replace(",", ""));
    assertBelongsToPair((await squaresOn(page))[0], 7, number);
    assert.equal(await textOf(page, ".tiles"), centreOfPair(7, number).join(" "));
  }
  await press(page, "Next");
  await sees(page, "#unit", /^Pair 817,190 .* Outside this server's part.* no squares.* parity/);
  await press(page, "Next");
  await sees(page, "#trouble", /817,?190/);
  await explore(page, "1.5");
  await sees(page, "#trouble", /whole number/);
  await page.goBack();
  await page.goBack();
  await sees(page, "#unit h2", /^Pair 817,190$/);
});

test("the explorer shows a count only once it is confirmed, and who confirmed it", async (t) => {
  const server = await serve(t, ...ORDER_5);
  const [id, count] = [...(await countNatively("--order", "5"))].find(([, count]) => count !== "0");
  await (await StandIn.join(server, { name: "Ada" })).countAll();
  const page = await visit(t, `${server.url}/explore?campaign=order-5&id=${id}`);
  await sees(page, "#unit", /waiting for a second volunteer Count Not public yet/);
  assertBelongsToPair((await squaresOn(page))[0], 5, id);

  await (await StandIn.join(server, { name: "Emmy" })).countAll();
  await reaches(server, "order-5", "accepted");
  await page.reload();
  await sees(
    page,
    "#unit",
    new RegExp(
      `Confirmed Count ${count} .* Ada \\(volunteer 1\\) and Emmy \\(volunteer 2\\), on .* recounted`,
    ),
  );
  const csv = await (await fetch(await page.$eval("#download a", (link) => link.href))).text();
  assert.ok(csv.includes(`\n${id},${centreOfPair(5, id).join(" ")},${count}\n`));
});
