// The pictures of the method page, all drawn from real squares and real cosines.

import { byId, el, fill, svg } from "./lib/dom.js";
import { sum } from "./lib/numbers.js";
import { classicSquare } from "./views/classic-square.js";
import { centreRowsFigure, halvesFigure, isCentreRow } from "./views/portrait.js";
import { columnsOf, squareFigure } from "./views/square.js";

const LO_SHU = [
  [4, 9, 2],
  [3, 5, 7],
  [8, 1, 6],
];
const SEVEN = classicSquare(7);

fill(byId("lo-shu"), squareFigure(LO_SHU, { caption: "The Lo Shu.", opposites: true }));
fill(byId("split"), centreRowsFigure(SEVEN, "Three centre rows, and four outer rows."));
fill(byId("profiles"), ...columnsOf(SEVEN).map(columnBar));
fill(byId("waves"), ...[0, 1, 2, 5].map(wave));
fill(byId("eight"), squareFigure(classicSquare(8), { caption: "Order 8.", opposites: true }));
fill(byId("six"), halvesFigure(classicSquare(6), "A semi-magic square of order 6."));

/**
 * A column's sum, as the part from the outer rows above the part from the centre rows.
 * @param {number[]} column
 */
function columnBar(column) {
  const centre = sum(column.filter((_, row) => isCentreRow(row, column.length)));
  const parts = Object.entries({ green: sum(column) - centre, gold: centre }).map(
    ([colour, share]) => {
      const part = el("span", { class: `tile ${colour} high` }, String(share));
      part.style.flexGrow = String(share);
      return part;
    },
  );
  return el("div", {}, ...parts);
}

/**
 * cos(miss × t) for t from 0 to π, with its average over evenly spread angles.
 * @param {number} miss
 */
function wave(miss) {
  const [width, angles] = [12, 74];
  const samples = [...Array(angles).keys()].map((k) => {
    const share = (2 * k + 1) / (2 * angles);
    return { x: share * width, y: Math.cos(miss * share * Math.PI) };
  });
  const average = Math.abs(sum(samples.map(({ y }) => y)) / angles);
  const bars = samples.map(({ x, y }) => `M${x.toFixed(2)} 0V${(-y).toFixed(2)}`).join("");
  return el(
    "div",
    { class: miss === 0 ? "hit" : "miss" },
    el("span", {}, miss === 0 ? "Column is right" : `Column is off by ${miss}`),
    el("b", {}, `average ${average.toFixed(0)}`),
    svg(
      "svg",
      { viewBox: `0 -1 ${width} ${miss === 0 ? 1 : 2}`, "aria-hidden": "true" },
      svg("path", { d: bars }),
    ),
  );
}
