// Tables of data, and paging through long ones.

/** @import { Child } from "../lib/dom.js" */

import { button, el } from "../lib/dom.js";
import { number } from "../lib/format.js";

/**
 * @template Row
 * @typedef {{title: string, cell(row: Row): Child | Child[], style?: string}} Column
 */

/**
 * A table that scrolls by itself where the screen is too narrow.
 * @template Row
 * @param {string} label
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 * @param {(row: Row) => string | false} rowStyle
 */
export function dataTable(label, rows, columns, rowStyle = () => false) {
  const titles = columns.map(({ title, style = false }) =>
    el("th", { scope: "col", class: style }, title),
  );
  const line = (/** @type {Row} */ row) =>
    el(
      "tr",
      { class: rowStyle(row) },
      ...columns.map(({ cell, style = false }) =>
        el("td", { class: style }, ...[cell(row)].flat()),
      ),
    );
  const table = el(
    "table",
    {},
    el("thead", {}, el("tr", {}, ...titles)),
    el("tbody", {}, ...rows.map(line)),
  );
  return el("div", { class: "data", role: "group", "aria-label": label, tabindex: 0 }, table);
}

/**
 * @param {{offset: number, limit: number, total: number}} page
 * @param {(offset: number) => void} turnTo
 */
export function pager({ offset, limit, total }, turnTo) {
  if (offset === 0 && total <= limit) return null;
  const end = Math.min(offset + limit, total);
  return el(
    "p",
    { class: "pager" },
    button("Previous", () => turnTo(Math.max(0, offset - limit)), { disabled: offset === 0 }),
    `${number(Math.min(offset + 1, end))} to ${number(end)} of ${number(total)}`,
    button("Next", () => turnTo(offset + limit), { disabled: end >= total }),
  );
}
