// Plain magic squares: a family of which the pages know only what the server describes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseWorkers, pressStart } from "../driver/browser.js";
import { reaches, sees, serve, useBrowser } from "./support/scene.js";
import { squaresOn } from "./support/squares.js";

const visit = useBrowser();

const ascending = (values) => values.toSorted((a, b) => a - b);

test("two browsers take magic-4 to acceptance, and the pages describe it", async (t) => {
  const server = await serve(t, "--campaign", "magic-4");
  const pages = [await visit(t, server.url), await visit(t, server.url)];
  await sees(pages[0], "main", /all 4 × 4 magic squares/);
  for (const page of pages) {
    await chooseWorkers(page, 1);
    await pressStart(page);
  }
  await reaches(server, "magic-4", "accepted");
  await sees(pages[0], "main", /880 magic squares of order 4/);

  await pages[0].goto(`${server.url}/explore?campaign=magic-4&id=17`);
  await sees(pages[0], "#unit", /Diagonal 17.*The main diagonal holds/);
  const [{ rows }] = await squaresOn(pages[0]);
  const columns = rows.map((_, column) => rows.map((row) => row[column]));
  const diagonals = [rows.map((row, at) => row[at]), rows.map((row, at) => row[3 - at])];
  for (const line of [...rows, ...columns, ...diagonals]) {
    assert.equal(
      line.reduce((sum, value) => sum + value),
      34,
    );
  }
  assert.equal(new Set(rows.flat()).size, 16);
  await sees(pages[0], "#unit", new RegExp(ascending(diagonals[0]).join(", ")));
});
