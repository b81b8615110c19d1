// One campaign: how large it is, how much is done, and its total once that is accepted.

/** @import { Campaign, CampaignMap, History } from "../lib/protocol.js" */

import { el, facts, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { mapFigure } from "./campaign-map.js";
import { plotFigure } from "./progress-plot.js";

/** @type {Record<string, string>} */
const STATES = {
  running: "Running",
  paused: "Paused",
  accepted: "Accepted",
  "failed-check": "Failed its check",
};

/** @type {Record<number, string | undefined>} */
const STORIES = {
  7: "Go Kato and Shin-ichi Minato published this count in 2019, after 222 days of processor time. We check their number by a different method.",
  8: "An open problem: we know of no exact count, only estimates near 10²⁷. It is years of work for one processor core, and no part of it gives a share of the answer. The number appears when the last unit is in.",
};
const KNOWN_STORY = "This number is known, which makes it a quick test of the whole system.";

/**
 * @param {Campaign} campaign
 * @param {CampaignMap} map
 * @param {History} history
 */
export function campaignSection(campaign, map, history) {
  const { name, problem } = campaign;
  return el(
    "section",
    { class: "campaign", "aria-label": `Campaign ${name}` },
    el(
      "header",
      {},
      el("h2", {}, `The ${format.size(problem)} count`),
      stateBadge(campaign),
      el("p", {}, STORIES[problem.order] ?? KNOWN_STORY),
    ),
    outcome(campaign),
    figures(campaign),
    el("div", { class: "charts" }, mapFigure(map), plotFigure(history, campaign)),
    el(
      "p",
      { class: "links" },
      el("a", { href: `/explore?campaign=${name}` }, `Explore the ${format.unitName(problem)}s`),
      downloadLink(campaign),
    ),
  );
}

/** @param {Campaign} campaign */
export function stateBadge({ state }) {
  return el("span", { class: `badge ${state}` }, STATES[state] ?? state);
}

/** @param {Campaign} campaign */
export function downloadLink({ name, problem, state }) {
  if (problem.kind === "residues" && state !== "accepted") {
    return el("span", { class: "quiet" }, "Residues stay private until the total is accepted.");
  }
  const href = `/api/v1/campaigns/${name}/results.csv`;
  return el("a", { href, download: `${name}.csv` }, "Download the confirmed results (CSV, CC0)");
}

/** @param {Campaign} campaign */
function outcome(campaign) {
  const { state, total, partial, problem } = campaign;
  if (state === "failed-check") {
    const text =
      "Every batch is confirmed, but the total failed its check, so it is not shown. The admin has to find the fault.";
    return el("p", { class: "notice problem" }, text);
  }
  const ids = `${format.unitName(problem)}s ${format.range(campaign)}`;
  if (total === null) {
    const yields = problem.kind === "pairs" ? "a subtotal" : "no total";
    return (
      partial &&
      el("p", { class: "notice" }, `This server counts only ${ids}, which gives ${yields}.`)
    );
  }
  const squares = `associative magic squares of order ${problem.order}, up to rotation and reflection`;
  return el(
    "p",
    { class: "total" },
    el("span", {}, partial ? `Accepted subtotal of ${ids}` : "Accepted total"),
    el("strong", {}, format.number(total)),
    el("span", {}, squares),
  );
}

/** @param {Campaign} campaign */
function figures(campaign) {
  const { confirmed_units: done, units, problem } = campaign;

  const share = `${format.number(done)} of ${format.plural(units, format.unitName(problem))}`;
  const [timeLeft, basis] = forecast(campaign);
  return facts(
    [
      ["Confirmed", format.percent(done, units), note(share)],
      ["Time left", timeLeft, note(basis)],
      ["Counting now", format.number(campaign.active_volunteers), note("volunteers with a batch")],
      ["Audited", format.number(campaign.audited_batches), note("batches, by the server")],
    ],
    "figures",
  );
}

/** @param {Campaign} campaign */
function forecast({ confirmed_units: done, units, seconds_left: seconds }) {
  if (done === units) return ["None", "everything is counted twice"];
  if (seconds === null) return ["Unknown", "too little was confirmed lately"];
  return [format.duration(seconds), "at the last ten minutes' pace"];
}
