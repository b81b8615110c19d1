// One campaign: how large it is, how much is done, and its total once that is accepted.

/** @import { Campaign, Map as CampaignMap, History, Pace } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { squaresOf } from "../lib/catalogue.js";
import { el, facts } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { mapFigure } from "./campaign-map.js";
import { milestoneBar, paceFigures } from "./pace.js";
import { plotFigure } from "./progress-plot.js";
import { sealNote } from "./seal.js";

/** @type {Record<string, string>} */
const STATES = {
  running: "Running",
  paused: "Paused",
  accepted: "Accepted",
  "failed-check": "Failed its check",
};

/** @param {{campaign: Campaign, pace: Pace, map: CampaignMap, history: History}} report */
export function campaignSection({ campaign, pace, map, history }) {
  const { name, state, total } = campaign;
  const { title, story, estimates } = campaign.about;
  return el(
    "section",
    { class: "campaign", "aria-label": `Campaign ${name}` },
    el("header", {}, el("h2", {}, title), stateBadge(campaign), el("p", {}, story)),
    outcome(campaign),
    isSealNews(campaign) && sealNote(campaign),
    estimates.length > 0 && stakes(estimates, total !== null),
    milestoneBar(campaign, pace),
    paceFigures(campaign, pace),
    el("div", { class: "charts" }, mapFigure(map), plotFigure(history, campaign)),
    el(
      "p",
      { class: "links" },
      state === "running" && el("a", { href: siteUrl(`?campaign=${name}`) }, "A link to share"),
      el("a", { href: siteUrl(`explore?campaign=${name}`) }, "Look inside a batch"),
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
  const href = siteUrl(`api/v1/campaigns/${name}/results.csv`);
  return el("a", { href, download: `${name}.csv` }, "Download the confirmed results (CSV, CC0)");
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
      "Every batch is confirmed, but the total failed its check, so it is not shown. The admin has to find the fault.";
    return el("p", { class: "notice problem" }, text);
  }
  const ids = format.ids(campaign);
  if (total === null) {
    const yields = about.adds_up ? "a subtotal" : "no total";
    return (
      partial &&
      el("p", { class: "notice" }, `This server counts only ${ids}, which gives ${yields}.`)
    );
  }
  const squares = `${squaresOf(campaign)}, up to rotation and reflection`;
  return el(
    "p",
    { class: "total" },
    el("span", {}, partial ? `Accepted subtotal of ${ids}` : "Accepted total"),
    el("strong", {}, ...breakable(total)),
    el("span", {}, squares),
  );
}

/**
 * @param {Campaign["about"]["estimates"]} estimates
 * @param {boolean} isDecided
 */
function stakes(estimates, isDecided) {
  return el(
    "div",
    { class: "stakes" },
    facts(
      estimates.map(({ source, value }) => [source, format.scientific(value)]),
      "figures",
    ),
    !isDecided && el("p", {}, "They cannot both be right. ", el("b", {}, "This count decides.")),
  );
}

/**
 * A long number that goes on to another line only between groups of digits.
 * @param {string} total
 */
export function breakable(total) {
  const groups = format.number(total).match(/\d+,?/g) ?? [];
  return groups.flatMap((group) => [group, el("wbr")]);
}
