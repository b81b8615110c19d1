// What the pages show of one unit. Any family can use the portrait of type "square".

/** @import { Child } from "../lib/dom.js" */
/** @import { Description, Square } from "../worker/messages.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { squareFigure } from "./square.js";

/**
 * @typedef {object} Portrait
 * @property {[string, ...Child[]][]} facts What makes the unit.
 * @property {(square: Square, caption: string) => Element} draw Shows those facts in a square.
 * @property {string} [whyEmpty] Why it has no squares, if it has none.
 */

/**
 * @param {Description} unit
 * @returns {Portrait}
 */
export function portrait(unit) {
  switch (unit.type) {
    case "pair":
      return {
        facts: [
          ["Centre rows hold these values, and their opposites", tiles(unit.centre, "gold")],
          ["Outer rows hold these, and theirs", tiles(unit.outer, "green")],
        ],
        draw: centreRowsFigure,
        whyEmpty: unit.live
          ? undefined
          : "its outer values cannot be shared out into rows with the magic sum, because of their parity",
      };
    case "halves":
      return {
        facts: [
          ["Sorted by their least numbers, the upper rows hold", tiles(unit.upper, "gold")],
          ["The lower rows hold", tiles(unit.lower, "green")],
        ],
        draw: halvesFigure,
        whyEmpty: unit.live
          ? undefined
          : "the numbers of one half cannot be shared out into its rows with the magic sum",
      };
    case "residue":
      return {
        facts: [
          ["Node: the indices of its angles", tiles(unit.node, "green")],
          ["Prime", format.number(unit.prime)],
        ],
        draw: (square, caption) => squareFigure(square, { caption, opposites: true }),
      };
    case "square":
      return {
        facts: [["What it holds", unit.caption]],
        draw(square, caption) {
          const has = (row = 0, column = 0) => unit.given.includes(row * square.length + column);
          return squareFigure(square, { caption, gold: { name: "Given", has } });
        },
      };
  }
}

/** @type {Portrait["draw"]} */
export function centreRowsFigure(square, caption) {
  const gold = { name: "Centre rows", has: (row = 0) => isCentreRow(row, square.length) };
  return squareFigure(square, { caption, gold, opposites: true });
}

/** @type {Portrait["draw"]} */
export function halvesFigure(square, caption) {
  const rows = [...square].sort((one, other) => Math.min(...one) - Math.min(...other));
  const gold = { name: "Upper rows", has: (row = 0) => row < Math.floor(rows.length / 2) };
  return squareFigure(rows, { caption, gold });
}

/**
 * @param {number} row
 * @param {number} order
 */
export function isCentreRow(row, order) {
  return Math.abs(row - (order - 1) / 2) <= 1;
}

/**
 * @param {number[]} values
 * @param {string} colour
 */
function tiles(values, colour) {
  const tile = (/** @type {number} */ value) =>
    el("li", { class: `tile ${colour} low` }, `${value}`);
  return values.length > 0 ? el("ul", { class: "tiles" }, ...values.map(tile)) : "None";
}
