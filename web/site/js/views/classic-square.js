// Squares that need no search, for pages on which nothing is being computed.

/** @import { Square } from "../worker/messages.js" */

/**
 * An associative magic square by the oldest recipes: the staircase for an odd order, and reversed
 * diagonals where 4 divides it.
 * @param {number} order
 * @returns {Square}
 */
export function classicSquare(order) {
  const value = order % 2 === 1 ? staircase : reversedDiagonals;
  const indices = [...Array(order).keys()];
  return indices.map((row) => indices.map((column) => value(order, row, column)));
}

/** @type {(order: number, row: number, column: number) => number} */
const staircase = (order, row, column) =>
  order * ((row + column + (order + 1) / 2) % order) + ((row + 2 * column + 1) % order) + 1;

/** @type {(order: number, row: number, column: number) => number} */
const reversedDiagonals = (order, row, column) => {
  const position = row * order + column;
  const isOnDiagonal = row % 4 === column % 4 || (row % 4) + (column % 4) === 3;
  return isOnDiagonal ? order * order - position : position + 1;
};
