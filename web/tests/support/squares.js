// Checks a square as a page shows it, sharing no code with what made it.

import assert from "node:assert/strict";

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const ascending = (values) => [...values].sort((a, b) => a - b);

/** Each square under `selector`, with its caption and the values in its gold cells. */
export function squaresOn(page, selector = "main") {
  return page.$$eval(`${selector} figure.square`, (figures) =>
    figures.map((figure) => {
      const values = (parent, cells) =>
        [...parent.querySelectorAll(cells)].map((td) => Number(td.textContent));
      return {
        rows: [...figure.querySelectorAll("tr")].map((row) => values(row, "td")),
        centre: values(figure, "td.gold"),
        caption: figure.querySelector("figcaption").textContent,
      };
    }),
  );
}

export function assertAssociativeMagic(rows, order) {
  const cells = rows.flat();
  assert.deepEqual(
    ascending(cells),
    Array.from({ length: order * order }, (_, i) => i + 1),
  );
  const columns = rows.map((_, column) => rows.map((row) => row[column]));
  const diagonals = [rows.map((row, i) => row[i]), rows.map((row, i) => row.at(-1 - i))];
  for (const line of [...rows, ...columns, ...diagonals]) {
    assert.equal(total(line), (order * (order * order + 1)) / 2);
  }
  cells.forEach((value, i) => assert.equal(value + cells.at(-1 - i), order * order + 1));
}

export function assertBelongsToPair({ rows, centre }, order, id) {
  assertAssociativeMagic(rows, order);
  assert.deepEqual(centre, rows.slice((order - 3) / 2, (order + 3) / 2).flat());
  assert.deepEqual(ascending(centre).slice(0, (centre.length - 1) / 2), centreOfPair(order, id));
}

/** The set with that rank, found by stepping through all the sets before it. */
export function centreOfPair(order, id) {
  const [size, most] = [(3 * order - 1) / 2, (order * order - 1) / 2];
  const set = Array.from({ length: size }, (_, i) => i + 1);
  for (let rank = 1; rank < id; rank++) {
    const place = set.findLastIndex((value, i) => value < most - (size - 1 - i));
    set[place]++;
    for (let i = place + 1; i < size; i++) set[i] = set[i - 1] + 1;
  }
  return set;
}
