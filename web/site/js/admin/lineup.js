// The campaigns in their order of urgency, each with its progress, and those that could be opened.

/** @import { Campaign, Overview, Pace, Verification } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { stateBadge } from "../views/campaign.js";
import { confirmedShare, outlook, progressBar } from "../views/pace.js";
import { actionButton } from "./actions.js";
import { descriptions, explanation } from "./explain.js";
import { actions, badge, titleBar } from "./parts.js";
import { acceptedTotal, verdictDetails } from "./verdict.js";

const DAY = 86_400;

/**
 * @param {Overview} overview
 * @param {Pace[]} paces In the order of the overview's campaigns.
 */
export function lineup({ campaigns, unopened }, paces) {
  const offered = campaigns.filter(({ offered }) => offered).length;
  const rows = campaigns.map((verification, index) =>
    campaignRow(verification, paces[index], buttons(verification, index + 1, offered)),
  );
  const legend = Object.entries({ "Raise, Lower": "move", Pause: "pause", Open: "open" });
  return [
    el("ul", { class: "rows" }, ...rows),
    el(
      "details",
      { id: "unopened" },
      el("summary", {}, "Open another campaign"),
      el("ul", { class: "rows" }, ...unopened.map(unopenedRow)),
      el(
        "p",
        { class: "quiet legend" },
        ...legend.flatMap(([verb, action]) => [
          el("b", {}, `${verb}: `),
          `${explanation(action)} `,
        ]),
      ),
    ),
  ];
}

/**
 * @param {Verification} verification
 * @param {Pace} pace
 * @param {(Node | false)[]} buttons
 */
function campaignRow(verification, pace, buttons) {
  const { campaign, offered } = verification;
  const { confirmed_batches: done, waiting_batches: waiting, batches: all } = campaign;
  return el(
    "li",
    { id: `campaign-${campaign.name}` },
    titleBar(
      el("h3", {}, campaign.about.title),
      el("code", {}, campaign.name),
      offered || campaign.state !== "paused" ? stateBadge(campaign) : badge("void", "Not offered"),
      actions(...buttons),
    ),
    ...(campaign.state === "accepted"
      ? [acceptedTotal(campaign)]
      : [
          progressBar({ done, waiting, all }, `Progress of ${campaign.name}`),
          el("p", { class: "progress" }, el("span", {}, progress(campaign)), end(campaign, pace)),
        ]),
    verdictDetails(verification),
  );
}

/**
 * @param {Verification} verification
 * @param {number} place From 1.
 * @param {number} places
 */
function buttons({ campaign: { name, state }, offered }, place, places) {
  if (!offered) return [openButton(name)];
  const move = (/** @type {string} */ verb, /** @type {number} */ place) =>
    place >= 1 &&
    place <= places &&
    actionButton(verb, name, { action: "move", campaign: name, place });
  return [
    move("Raise", place - 1),
    move("Lower", place + 1),
    state === "paused" && actionButton("Resume", name, { action: "resume", campaign: name }),
    state === "running" && actionButton("Pause", name, { action: "pause", campaign: name }),
  ];
}

/** @param {Campaign} campaign */
function progress(campaign) {
  const { confirmed_batches: done, waiting_batches: waiting, batches, terms } = campaign;
  return [
    `${format.percent(done, batches)} confirmed: ${confirmedShare(campaign)}`,
    waiting > 0 && `${format.number(waiting)} waiting for a second count`,
    terms && `${format.number(terms.sealed)} of ${format.plural(terms.count, "term")} sealed`,
  ]
    .filter(Boolean)
    .join(", ");
}

/**
 * @param {Campaign} campaign
 * @param {Pace} pace
 */
function end(campaign, pace) {
  const { secondsLeft, basis } = outlook(campaign, pace);
  if (campaign.state !== "running") return null;
  if (secondsLeft === null) {
    const isCounted = campaign.confirmed_batches === campaign.batches;
    return el(
      "span",
      { class: "quiet" },
      isCounted ? "The server is checking it" : "No expected end yet",
    );
  }
  const day =
    secondsLeft > DAY && secondsLeft < 3650 * DAY
      ? `, on ${format.date(Date.now() / 1000 + secondsLeft)}`
      : "";
  return el(
    "b",
    { title: format.capitalised(basis) },
    `Ends in about ${format.duration(Math.max(1, secondsLeft))}${day}`,
  );
}

/** @param {string} name */
function unopenedRow(name) {
  const { title, purpose } = descriptions[name];
  return el(
    "li",
    {},
    titleBar(
      el("b", {}, title),
      el("code", {}, name),
      el("small", {}, purpose),
      actions(openButton(name)),
    ),
  );
}

/** @param {string} name */
function openButton(name) {
  return actionButton("Open", name, { action: "open", campaign: name });
}
