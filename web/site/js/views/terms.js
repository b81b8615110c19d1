// A campaign's terms: their running sum, a plot of how it settles, and links to their pages.

/** @import { Campaign, RunningSum } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { get } from "../lib/api.js";
import { el, svg } from "../lib/dom.js";
import * as format from "../lib/format.js";

const SIDE = 100;
const MOST_TERMS_LISTED = 24;

/** @type {Map<string, number[]>} The full pages of each volunteer's terms. */
const earlierTerms = new Map();
// Those pages change only when the volunteer helps with an early term that has reopened.
setInterval(() => earlierTerms.clear(), 600_000);

/**
 * The terms that a volunteer has helped with, ascending.
 * @param {string} campaign
 * @param {number} volunteer
 * @returns {Promise<number[]>}
 */
export async function fetchTermsOf(campaign, volunteer) {
  const key = `${campaign} ${volunteer}`;
  const earlier = earlierTerms.get(key) ?? [];
  const query = `volunteer=${volunteer}&after=${earlier.at(-1) ?? 0}`;
  const { terms, more } = await get(`/campaigns/${campaign}/terms?${query}`);
  if (!more) return [...earlier, ...terms];
  earlierTerms.set(key, [...earlier, ...terms]);
  return fetchTermsOf(campaign, volunteer);
}

/**
 * A part of a count has a running sum only if it starts with the first term.
 * @param {Campaign} campaign
 */
export function hasRunningSum({ terms, first }) {
  return terms !== null && first === 1;
}

/**
 * @param {string} campaign
 * @param {number} term
 */
export function termLink(campaign, term, text = format.number(term)) {
  return el("a", { href: siteUrl(`term?campaign=${campaign}&term=${term}`) }, text);
}

/**
 * @param {string} campaign
 * @param {number[]} terms Ascending.
 */
export function termTiles(campaign, terms) {
  const earlier = terms.length - MOST_TERMS_LISTED;
  const tile = (/** @type {number} */ term) =>
    el("li", { class: "tile green low" }, termLink(campaign, term));
  return el(
    "ul",
    { class: "tiles" },
    earlier > 0 && el("li", { class: "more" }, `${format.number(earlier)} earlier ones, and`),
    ...terms.slice(-MOST_TERMS_LISTED).map(tile),
  );
}

/**
 * @param {Campaign} campaign
 * @returns {string | null} Null before the first term is in.
 */
export function runningSumOf({ terms }) {
  return terms?.summed ? format.scientific(Number(terms.running_sum), 5) : null;
}

/**
 * How far the latest tenth of the terms has moved the sum. No digit is certain before the end.
 * @param {RunningSum} sums
 */
export function latestMove({ points }) {
  const last = points.at(-1);
  const before = last && points.filter(({ term }) => term <= 0.9 * last.term).at(-1);
  if (!last || !before || Number(last.sum) === 0) return null;
  const share = Math.abs(Number(BigInt(last.sum) - BigInt(before.sum)) / Number(last.sum));
  const count = last.term - before.term;
  const which = count === 1 ? "term" : format.plural(count, "term");
  return `The latest ${which} moved it by ${format.scientific(100 * share, 2)}%.`;
}

/**
 * The first terms move the sum most, so the terms lie on a logarithmic scale.
 * @param {RunningSum} sums
 * @param {Campaign} campaign
 */
export function runningSumPlot({ points }, { about }) {
  if (points.length === 0) {
    return el("p", { class: "plot empty" }, "The plot begins with the first term.");
  }
  const lastTerm = points[points.length - 1].term;
  const sums = points.map(({ sum }) => Number(sum));
  const values = [...sums, ...about.estimates.map(({ value }) => value)];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const height = (/** @type {number} */ value) =>
    (SIDE * (high > low ? 0.92 - (0.76 * (value - low)) / (high - low) : 0.5)).toFixed(2);
  // Each sum holds until the next term comes.
  const place = (/** @type {number} */ term) =>
    ((SIDE * Math.log(term)) / Math.log(lastTerm + 1)).toFixed(2);
  const steps = points.map(({ term }, index) => `H${place(term)}V${height(sums[index])}`);

  const extremes = [...new Set([high, low])].map((value) => ({ source: "", value }));
  const levels = (about.estimates.length > 0 ? about.estimates : extremes).flatMap((level) => {
    const y = `${height(level.value)}%`;
    const text = [format.scientific(level.value), level.source].filter(Boolean).join(": ");
    return [svg("line", { x2: "100%", y1: y, y2: y }), svg("text", { y, dy: "-0.6em" }, text)];
  });
  const label = `Plot of the running sum, from ${format.scientific(sums[0])} after the first term to ${format.scientific(sums[sums.length - 1])} after term ${format.number(lastTerm)}.`;
  const curve = svg(
    "svg",
    { viewBox: `0 0 ${SIDE} ${SIDE}`, preserveAspectRatio: "none" },
    svg("path", { class: "line", d: `M0 ${height(sums[0])}${steps.join("")}H${SIDE}` }),
  );
  return el(
    "figure",
    { class: "plot settling" },
    el("span", {}, "How it settles"),
    svg("svg", { role: "img", "aria-label": label }, curve, ...levels),
    el(
      "figcaption",
      {},
      el("span", {}, "term 1"),
      el("span", {}, "log scale"),
      el("span", {}, `term ${format.number(lastTerm)}`),
    ),
  );
}
