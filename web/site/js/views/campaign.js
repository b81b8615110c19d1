// One campaign: what is at stake, how much is done, and its total once that is accepted.

/** @import { Campaign, History, Leaderboard, Map as CampaignMap, Milestones, Pace, RunningSum } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { squaresOf } from "../lib/catalogue.js";
import { el, facts } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { mapFigure } from "./campaign-map.js";
import { milestoneBar, milestoneList } from "./milestones.js";
import { paceFigures } from "./pace.js";
import { volunteerList } from "./people.js";
import { plotFigure } from "./progress-plot.js";
import { sealNote } from "./seal.js";
import { latestMove, runningSumOf, runningSumPlot, termLink, termTiles } from "./terms.js";

/** @type {Record<string, string>} */
const STATES = {
  running: "Running",
  paused: "Paused",
  accepted: "Accepted",
  "failed-check": "Failed its check",
};

/**
 * @typedef {object} Report
 * @property {Campaign} campaign
 * @property {Pace} pace
 * @property {CampaignMap} map
 * @property {History} history
 * @property {Milestones} milestones
 * @property {Leaderboard | null} credits Of an accepted campaign.
 * @property {RunningSum | null} sums Of a campaign that has terms.
 * @property {number[]} myTerms
 */

/** @param {Report} report */
export function campaignSection({ campaign, pace, map, history, milestones, ...report }) {
  const { name, state, about, terms } = campaign;
  return el(
    "section",
    { class: "campaign", id: `count-${name}`, "aria-label": about.title },
    el(
      "header",
      {},
      el("h2", {}, about.title),
      stateBadge(campaign),
      el("p", {}, `${about.story} ${about.definition}`),
    ),
    outcome(campaign),
    isSealNews(campaign) && sealNote(campaign),
    report.credits && credits(report.credits, campaign),
    report.sums ? runningSum(report.sums, campaign) : stakes(campaign),
    report.myTerms.length > 0 &&
      el(
        "div",
        { class: "my-terms" },
        "Terms that you helped with",
        termTiles(name, report.myTerms),
      ),
    milestoneBar(milestones, campaign, pace),
    paceFigures(campaign, pace),
    el("div", { class: "charts" }, mapFigure(map), plotFigure(history, campaign)),
    milestoneList(milestones, campaign),
    el(
      "p",
      { class: "links" },
      state === "running" && el("a", { href: siteUrl(`?campaign=${name}`) }, "A link to share"),
      el("a", { href: siteUrl(`leaderboard?campaign=${name}`) }, "Its leaderboard"),
      el("a", { href: siteUrl(`explore?campaign=${name}`) }, "Look inside a batch"),
      terms && csvLink(name, "terms", "Download the terms (CSV)"),
      downloadLink(campaign),
    ),
  );
}

/** @param {Campaign} campaign */
export function stateBadge({ state }) {
  return el("span", { class: `badge ${state}` }, STATES[state] ?? state);
}

/** @param {Campaign} campaign */
export function downloadLink({ name, about, state }) {
  if (!about.adds_up && state !== "accepted") {
    return el("span", { class: "quiet" }, "The results stay private until the total is accepted.");
  }
  return csvLink(name, "results", "Download the confirmed results (CSV, CC0)");
}

/**
 * @param {Campaign} campaign
 * @returns {[string, string][]}
 */
export function estimateFacts({ about }) {
  return about.estimates.map(({ source, value }) => [source, format.scientific(value)]);
}

/**
 * A long number that goes on to another line only between groups of digits.
 * @param {string} total
 */
export function breakable(total) {
  const groups = format.number(total).match(/-?\d+,?/g) ?? [];
  return groups.flatMap((group) => [group, el("wbr")]);
}

/**
 * @param {string} campaign
 * @param {string} file
 * @param {string} text
 */
function csvLink(campaign, file, text) {
  return el(
    "a",
    { href: siteUrl(`api/v1/campaigns/${campaign}/${file}.csv`), download: true },
    text,
  );
}

/**
 * A seal means nothing to a visitor until there is a total for it to check.
 * @param {Campaign} campaign
 */
function isSealNews({ seal, confirmed_batches: done, batches }) {
  return done === batches || seal?.state === "broken";
}

/** @param {Campaign} campaign */
function outcome(campaign) {
  const { state, total, partial, about } = campaign;
  if (state === "failed-check") {
    const text =
      "The count failed a check, so its total is not shown. The admin has to find the fault.";
    return el("p", { class: "notice problem" }, text);
  }
  if (total === null) {
    const text = `This server counts only a part, which gives ${about.adds_up ? "a subtotal" : "no total"}.`;
    return partial && el("p", { class: "notice" }, text);
  }
  return el(
    "p",
    { class: "total" },
    el("span", {}, partial ? "Accepted subtotal of this server's part" : "Accepted total"),
    el("strong", {}, ...breakable(total)),
    el("span", {}, `${squaresOf(campaign)}, up to rotation and reflection`),
  );
}

/**
 * @param {Leaderboard} board
 * @param {Campaign} campaign
 */
function credits({ entries, total }, { name }) {
  if (total === 0) return null;
  const others = total - entries.length;
  return el(
    "p",
    { class: "credits" },
    el("b", {}, "Counted by "),
    ...volunteerList(entries, others > 0 && `${format.number(others)} more`),
    ". ",
    csvLink(name, "volunteers", "Download the list of everybody who counted (CSV)"),
  );
}

/** @param {Campaign} campaign */
function stakes(campaign) {
  if (campaign.about.estimates.length === 0) return null;
  return el(
    "div",
    { class: "stakes" },
    facts(estimateFacts(campaign), "figures"),
    campaign.total === null &&
      el("p", {}, "They cannot both be right. ", el("b", {}, "This count decides.")),
  );
}

/**
 * @param {RunningSum} sums
 * @param {Campaign} campaign
 */
function runningSum(sums, campaign) {
  const { name, terms, total, partial } = campaign;
  if (!terms) return null;
  const { count, confirmed, sealed, summed, running_sum: sum } = terms;
  const caveat =
    summed === count && !partial
      ? total === null && "It is an estimate until the total is accepted."
      : "It is an estimate until the last term is in.";
  return el(
    "div",
    { class: "running-sum" },
    el(
      "div",
      {},
      el("h3", {}, "Running sum"),
      el("p", { class: "large" }, runningSumOf(campaign) ?? "None yet"),
      summed > 0 &&
        sum !== null &&
        sum.length > 6 &&
        el("p", { class: "digits" }, ...breakable(sum)),
      el(
        "p",
        {},
        `${partial ? "This part" : "The total"} is a sum of ${format.plural(count, "term")}, the largest first. `,
        summed > 0 && "This is the sum up to ",
        summed > 0 && termLink(name, summed, `term ${format.number(summed)}`),
        summed > 0 && ". ",
        caveat && el("b", {}, `${caveat} `),
        caveat && latestMove(sums),
      ),
      facts(
        [
          ...estimateFacts(campaign),
          ["Terms confirmed", format.number(confirmed)],
          ["Terms sealed by a further count", format.number(sealed)],
        ],
        "figures",
      ),
    ),
    runningSumPlot(sums, campaign),
  );
}
