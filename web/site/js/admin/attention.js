// What waits for the admin's decision. The open disputes follow it on the page.

/** @import { Child } from "../lib/dom.js" */
/** @import { Overview, Verification } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { termLink } from "../views/terms.js";
import { actionList } from "./actions.js";

/**
 * @param {Overview} overview
 * @returns {Child[]}
 */
export function attention({ campaigns }) {
  const isIdle = campaigns.every(({ campaign }) => campaign.state !== "running");
  const matters = [
    ...campaigns.map(failedCheck),
    ...campaigns.map(failedComparison),
    ...campaigns.map(disputes),
    isIdle &&
      notice(
        "",
        "No campaign is giving out work, so volunteers are idle. ",
        el("a", { href: "#lineup-title" }, "Open or resume one"),
        ".",
      ),
  ].filter(Boolean);
  return matters.length > 0
    ? matters
    : [el("p", { class: "calm" }, "Nothing needs you. The server is taking care of itself.")];
}

/** @param {Verification} verification */
function failedCheck({ campaign: { name, state, batches, units, terms }, blockers }) {
  if (state !== "failed-check") return null;
  const causes = blockers.map(({ message }) => `${format.sentence(message)} `);
  const problem = notice("problem", `${name} cannot be accepted. `, ...causes);
  // The server has recounted a failed term already.
  if (terms?.failed) return el("div", {}, problem, termLink(name, terms.failed, "See that term"));
  const action = /** @type {const} */ ({
    action: "recount",
    campaign: name,
    batch: 1,
    through: batches,
  });
  return el(
    "div",
    {},
    problem,
    actionList([{ verb: "Recount", object: `all of ${name}`, action, ids: units }]),
  );
}

/**
 * A published figure never holds a total back, so only the admin can act on one.
 * @param {Verification} verification
 */
function failedComparison({ campaign, checks, subtotals }) {
  const differences =
    checks.filter(({ passed, decides }) => passed === false && !decides).length +
    subtotals.filter(({ matches }) => matches === false).length;
  return (
    differences > 0 &&
    notice(
      "problem",
      `${campaign.name} differs from ${format.plural(differences, "published figure")}. `,
      el("a", { href: `#campaign-${campaign.name}` }, "Its checks"),
      " say which. Recount those batches.",
    )
  );
}

/** @param {Verification} verification */
function disputes({ campaign, open_disputes: count }) {
  const advice = "With audits on, the server settles each by itself. Act if one stays open.";
  return (
    count > 0 &&
    notice("", `${campaign.name} has ${format.plural(count, "open dispute")}. ${advice}`)
  );
}

/**
 * @param {string} style
 * @param {...Child} text
 */
function notice(style, ...text) {
  return el("p", { class: `notice ${style}` }, ...text);
}
