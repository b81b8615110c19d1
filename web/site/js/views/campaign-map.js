// A campaign as tiles, in the order of its IDs. A tile fills from below as its batches are confirmed.

/** @import { Map as CampaignMap } from "../lib/protocol.js" */

import { el, svg } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { sum } from "../lib/numbers.js";

const TILE = 0.84;
const FEWEST_COLUMNS = 12;
const WIDTH_TO_HEIGHT = 2.8;

/** @param {CampaignMap} map */
export function mapFigure({ batches, batches_per_cell: perCell, confirmed, waiting, mine }) {
  const cells = [...confirmed.keys()];
  const columns = Math.max(FEWEST_COLUMNS, Math.ceil(Math.sqrt(cells.length * WIDTH_TO_HEIGHT)));
  const rows = Math.ceil(cells.length / columns);
  const corner = (/** @type {number} */ cell) => [cell % columns, Math.floor(cell / columns)];
  const batchesIn = (/** @type {number} */ cell) => Math.min(perCell, batches - cell * perCell);

  const tile = (/** @type {number} */ cell, share = 1) => {
    const [x, y] = corner(cell);
    return `M${x} ${y + TILE}h${TILE}v${(-TILE * share).toFixed(3)}h${-TILE}z`;
  };
  const dot = (/** @type {number} */ cell) => {
    const [x, y] = corner(cell);
    return `M${x + TILE / 2} ${y + TILE / 2}h0`;
  };
  const unfinished = cells.filter((cell) => confirmed[cell] < batchesIn(cell));
  const isBegun = (/** @type {number} */ cell) => waiting[cell] + confirmed[cell] > 0;
  const filled = cells.filter((cell) => confirmed[cell] > 0);
  // One path for each colour keeps a thousand tiles cheap to draw.
  const layers = {
    untouched: unfinished.filter((cell) => !isBegun(cell)).map((cell) => tile(cell)),
    begun: unfinished.filter(isBegun).map((cell) => tile(cell)),
    confirmed: filled.map((cell) => tile(cell, confirmed[cell] / batchesIn(cell))),
    "mine-rim": mine.map(dot),
    mine: mine.map(dot),
  };

  const label =
    `Map of ${format.batches(batches)}: ${format.number(sum(confirmed))} confirmed, ` +
    `${format.number(sum(waiting))} waiting for a second count. ` +
    `Your work is in ${format.plural(mine.length, "tile")}.`;
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${columns - 1 + TILE} ${rows - 1 + TILE}`, role: "img", "aria-label": label },
    ...Object.entries(layers).map(([style, parts]) =>
      svg("path", { class: style, d: parts.join("") }),
    ),
  );
  const key = el(
    "figcaption",
    { class: "key" },
    el("span", { class: "confirmed" }, "Confirmed"),
    el("span", { class: "begun" }, "Counted once, or in part"),
    el("span", { class: "mine" }, "Yours"),
    el("span", { class: "untouched" }, `One tile is ${format.batches(perCell)}`),
  );
  return el("figure", { class: "map" }, picture, key);
}
