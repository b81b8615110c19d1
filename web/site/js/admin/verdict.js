// Can a campaign's total be accepted, and if not, what is in the way?

/** @import { Child } from "../lib/dom.js" */
/** @import { Check, Subtotal, Verification } from "../lib/protocol.js" */

import { el, facts, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { breakable, stateBadge } from "../views/campaign.js";
import { sealNote } from "../views/seal.js";
import { dataTable } from "../views/table.js";
import { badge, titleBar } from "./parts.js";

/** @param {Verification} verification */
export function verdictCard(verification) {
  const { campaign, batches } = verification;
  return el(
    "article",
    {},
    titleBar(el("h3", {}, campaign.name), stateBadge(campaign)),
    answer(verification),
    sealNote(campaign),
    estimates(verification),
    facts(
      Object.entries(batches).map(([batchState, count]) => [
        format.capitalised(batchState),
        format.number(count),
      ]),
      "figures batches",
    ),
  );
}

/**
 * Our figures beside those that they should agree with.
 * @param {Verification} verification
 */
export function comparisons({ campaign: { name }, checks, subtotals }) {
  return [
    el("h3", {}, name),
    checks.length > 0
      ? checksTable(name, checks)
      : el("p", { class: "quiet" }, "No check applies to these IDs as a whole."),
    subtotals.length > 0 && subtotalsTable(name, subtotals),
  ];
}

/** @param {Verification} verification */
function answer({ campaign, blockers, sum }) {
  const { state, total, partial } = campaign;
  if (state === "accepted") {
    const what = partial ? `The subtotal of ${format.ids(campaign)}` : "The total";
    return el(
      "div",
      { class: "answer yes" },
      el("h4", {}, "Accepted"),
      total === null
        ? el("p", {}, "Every batch is confirmed. Part of the residues has no total.")
        : el("p", {}, `${what} is `, el("strong", { class: "count" }, ...breakable(total))),
    );
  }
  const sumName = campaign.about.adds_up ? "Subtotal of what is confirmed" : "The residues give";
  return el(
    "div",
    { class: `answer ${state === "failed-check" ? "no" : "not-yet"}` },
    el("h4", {}, state === "failed-check" ? "Cannot be accepted" : "Cannot be accepted yet"),
    el(
      "ul",
      {},
      ...blockers.map(({ message }) =>
        el("li", {}, format.sentence(format.withGroupedDigits(message))),
      ),
      state === "paused" && el("li", {}, "The campaign is paused."),
    ),
    sum !== null && el("p", { class: "quiet" }, `${sumName}: `, ...breakable(sum)),
  );
}

/**
 * The estimates that the total is held against, right under it.
 * @param {Verification} verification
 */
function estimates({ campaign, estimate, sum, checks }) {
  /** @type {[string, ...Child[]][]} */
  const entries = campaign.about.estimates.map(({ source, value }) => [
    source,
    format.scientific(value),
  ]);
  if (estimate !== null) {
    const ratio =
      sum !== null && `the total is ${format.scientific(Number(sum) / estimate)} times this`;
    entries.unshift([
      "The estimate that checks the total",
      format.scientific(estimate),
      " ",
      note(ratio),
    ]);
  }
  for (const { name, expected, passed } of checks) {
    if (passed !== null)
      entries.push([name, format.withGroupedDigits(expected), " ", outcome(passed, "")]);
  }
  return entries.length > 0 && facts(entries, "facts beside");
}

/**
 * @param {string} campaign
 * @param {Check[]} checks
 */
function checksTable(campaign, checks) {
  return dataTable(`Checks of ${campaign}`, checks, [
    {
      title: "Check",
      cell: ({ name, decides }) => [
        name,
        el("small", {}, decides ? "must pass" : "for comparison"),
      ],
    },
    {
      title: "Expected",
      style: "number",
      cell: ({ expected }) => format.withGroupedDigits(expected),
    },
    {
      title: "Ours",
      style: "number",
      cell: ({ ours }) => ours !== null && format.withGroupedDigits(ours),
    },
    { title: "Outcome", cell: ({ passed }) => outcome(passed, "not yet") },
  ]);
}

/**
 * @param {string} campaign
 * @param {Subtotal[]} subtotals
 */
function subtotalsTable(campaign, subtotals) {
  const share = (/** @type {Subtotal} */ { confirmed_units: done, first, last }) =>
    `${format.percent(done, last - first + 1)} confirmed`;
  return dataTable(`Subtotals of ${campaign}`, subtotals, [
    { title: "IDs", cell: (ids) => format.range(ids) },
    { title: "Published", style: "number", cell: ({ published }) => format.number(published) },
    { title: "Ours", style: "number", cell: ({ ours }) => format.number(ours) },
    { title: "Outcome", cell: (subtotal) => outcome(subtotal.matches, share(subtotal)) },
  ]);
}

/**
 * @param {boolean | null} agrees
 * @param {string} meanwhile
 */
function outcome(agrees, meanwhile) {
  if (agrees === null) return el("span", { class: "quiet" }, meanwhile);
  return agrees ? badge("accepted", "agrees") : badge("refuted", "differs");
}
