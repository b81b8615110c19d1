// A square with its sums. Small numbers are pale and large ones strong, and some cells are gold.
// In an associative square two opposite cells are joined by dots, which follow pointer and keys.

/** @import { Square } from "../worker/messages.js" */

import { el, fill, svg } from "../lib/dom.js";
import { size } from "../lib/format.js";
import { sum } from "../lib/numbers.js";

// Lengths are in cells.
const DOT_SPACING = 0.13;
const NUMBER_RADIUS = 0.3;

/** @type {Record<string, [number, number] | undefined>} */
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/**
 * @typedef {object} Drawing
 * @property {string | Node} caption
 * @property {{name: string, has(row: number, column: number): boolean}} [gold] The gold cells.
 * @property {boolean} [opposites] Shows that opposite cells have the same sum.
 */

/**
 * @param {Square} square
 * @param {Drawing} drawing
 */
export function squareFigure(square, { caption, gold, opposites = false }) {
  const order = square.length;
  const middle = (order ** 2 + 1) / 2;
  const shade = (/** @type {number} */ value) =>
    value === middle && opposites ? "pivot" : value < middle ? "low" : "high";
  const rows = square.map((values, row) =>
    values.map((value, column) =>
      el(
        "td",
        { class: `${gold?.has(row, column) ? "gold" : "green"} ${shade(value)}` },
        `${value}`,
      ),
    ),
  );
  const table = el("table", {}, el("tbody", {}, ...rows.map((cells) => el("tr", {}, ...cells))));
  const label = `A ${size({ order })} square`;
  const board = el("div", { class: "board", role: "group", "aria-label": label }, table);
  const key = el(
    "p",
    { class: "key" },
    el("span", { class: "low" }, "Low numbers"),
    el("span", { class: "high" }, "High"),
    gold && el("span", { class: "marked" }, gold.name),
  );
  const figure = el(
    "figure",
    { class: "square" },
    board,
    sums("row-sums", square),
    sums("column-sums", columnsOf(square)),
    el(
      "figcaption",
      {},
      key,
      opposites && linkOpposites(square, board, table),
      el("p", {}, caption),
    ),
  );
  figure.style.setProperty("--order", String(order));
  return figure;
}

/**
 * Lets the reader choose two opposite cells.
 * @param {Square} square
 * @param {HTMLElement} board
 * @param {HTMLTableElement} table
 * @returns {Element} Their sum.
 */
function linkOpposites(square, board, table) {
  const order = square.length;
  const thread = svg("svg", { viewBox: `0 0 ${order} ${order}`, "aria-hidden": "true" });
  const equation = el("p", { class: "equation" });
  board.append(thread);
  board.tabIndex = 0;
  board.ariaLabel += ". The arrow keys choose two opposite cells.";

  let chosen = [0, 0];
  const choose = (/** @type {number[]} */ cell) => {
    chosen = cell.map((index) => (index + order) % order);
    const opposite = chosen.map((index) => order - 1 - index);
    const [value, other] = [chosen, opposite].map(([row, column]) => square[row][column]);
    fill(thread, threadBetween(chosen, opposite));
    for (const cell of table.querySelectorAll(".chosen")) cell.classList.remove("chosen");
    for (const [row, column] of [chosen, opposite])
      table.rows[row].cells[column].classList.add("chosen");
    fill(
      equation,
      el("strong", {}, `${value} + ${other} = ${value + other}`),
      value === other
        ? " since the centre is its own opposite"
        : " like all opposite cells: it is associative",
    );
  };
  table.addEventListener("pointerover", ({ target }) => {
    if (!(target instanceof HTMLTableCellElement)) return;
    choose([/** @type {HTMLTableRowElement} */ (target.parentElement).rowIndex, target.cellIndex]);
  });
  board.addEventListener("keydown", (event) => {
    const move = MOVES[event.key];
    if (!move) return;
    event.preventDefault();
    equation.setAttribute("aria-live", "polite");
    choose(chosen.map((index, axis) => index + move[axis]));
  });
  choose([Math.floor(order / 5), order - 1]);
  return equation;
}

/** @param {Square} rows */
export function columnsOf(rows) {
  return rows[0].map((_, column) => rows.map((row) => row[column]));
}

/**
 * @param {string} style
 * @param {number[][]} lines
 */
function sums(style, lines) {
  const totals = lines.map((line) => el("span", {}, String(sum(line))));
  return el("div", { class: style, "aria-hidden": "true" }, ...totals);
}

/**
 * A dotted line from one cell to another, which keeps clear of the numbers on its way.
 * @param {number[]} from
 * @param {number[]} to
 */
function threadBetween([row, column], [otherRow, otherColumn]) {
  const length = Math.hypot(otherRow - row, otherColumn - column);
  const steps = Math.round(length / DOT_SPACING);
  const dots = [...Array(steps).keys()]
    .filter((step) => Math.min(step, steps - step) * DOT_SPACING > 0.5)
    .map((step) => [
      column + ((otherColumn - column) * step) / steps,
      row + ((otherRow - row) * step) / steps,
    ])
    .filter(([x, y]) => Math.hypot(x - Math.round(x), y - Math.round(y)) > NUMBER_RADIUS);
  return svg("path", { d: dots.map(([x, y]) => `M${x + 0.5} ${y + 0.5}h0`).join("") });
}
