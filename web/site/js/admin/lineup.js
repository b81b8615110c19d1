// The campaigns in their order of urgency, and those that could be opened.

/** @import { Overview, Verification } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import { stateBadge } from "../views/campaign.js";
import { actionButton } from "./actions.js";
import { descriptions, explanation } from "./explain.js";
import { actions, badge, titleBar } from "./parts.js";

/** @param {Overview} overview */
export function lineup({ campaigns, unopened }) {
  const offered = campaigns.filter(({ offered }) => offered);
  const closed = campaigns.filter(({ offered }) => !offered).map(({ campaign }) => campaign.name);

  const offeredRow = (/** @type {Verification} */ { campaign }, /** @type {number} */ index) => {
    const { name, state } = campaign;
    const move = (/** @type {string} */ verb, /** @type {number} */ place) =>
      place >= 1 &&
      place <= offered.length &&
      actionButton(verb, name, { action: "move", campaign: name, place });
    return row(
      [el("b", {}, `${index + 1}. ${name}`), stateBadge(campaign)],
      `${campaign.about.title}. ${campaign.about.purpose}`,
      move("Raise", index),
      move("Lower", index + 2),
      state === "paused" && actionButton("Resume", name, { action: "resume", campaign: name }),
      state === "running" && actionButton("Pause", name, { action: "pause", campaign: name }),
    );
  };
  const closedRow = (/** @type {string} */ name) =>
    row(
      [el("b", {}, name), badge("void", "Not offered")],
      `${descriptions[name].title}. ${descriptions[name].purpose}`,
      actionButton("Open", name, { action: "open", campaign: name }),
    );
  const legend = Object.entries({ "Raise, Lower": "move", Pause: "pause", Open: "open" });
  return [
    el(
      "ul",
      { class: "rows" },
      ...offered.map(offeredRow),
      ...[...closed, ...unopened].map(closedRow),
    ),
    el(
      "p",
      { class: "quiet legend" },
      ...legend.flatMap(([verb, action]) => [el("b", {}, `${verb}: `), `${explanation(action)} `]),
    ),
  ];
}

/**
 * @param {Node[]} title
 * @param {string} purpose
 * @param {...(Node | false)} buttons
 */
function row(title, purpose, ...buttons) {
  return el("li", {}, titleBar(...title, el("small", {}, purpose), actions(...buttons)));
}
