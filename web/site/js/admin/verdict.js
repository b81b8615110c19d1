// A campaign's total, what is in the way of its acceptance, and its checks.

/** @import { Child } from "../lib/dom.js" */
/** @import { Campaign, Check, Subtotal, Verification } from "../lib/protocol.js" */

import { el, facts, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { breakable, estimateFacts } from "../views/campaign.js";
import { sealNote } from "../views/seal.js";
import { dataTable } from "../views/table.js";
import { badge } from "./parts.js";

/** @param {Verification} verification */
export function verdictDetails(verification) {
  const { campaign, blockers, batches, sum, checks, subtotals } = verification;
  const { name, state, about } = campaign;
  const sumName = about.adds_up ? "Subtotal of what is confirmed" : "The residues give";
  const blocker = (/** @type {{message: string}} */ { message }) =>
    el("li", {}, format.sentence(format.withGroupedDigits(message)));
  return el(
    "details",
    { id: `details-${name}` },
    el("summary", {}, state === "accepted" ? "Its checks" : "What is left, and its checks"),
    el("p", { class: "quiet" }, `${about.purpose} ${size(campaign)}`),
    blockers.length > 0 && el("ul", { class: "blockers" }, ...blockers.map(blocker)),
    state !== "accepted" && sum !== null && el("p", {}, `${sumName}: `, ...breakable(sum)),
    sealNote(campaign),
    estimates(verification),
    facts(
      Object.entries(batches).map(([batchState, count]) => [
        format.capitalised(batchState),
        format.number(count),
      ]),
      "figures batches",
    ),
    checks.length > 0 && checksTable(campaign, checks),
    subtotals.length > 0 && subtotalsTable(name, subtotals),
  );
}

/** @param {Campaign} campaign */
export function acceptedTotal(campaign) {
  const { total, partial } = campaign;
  if (total === null) {
    return el("p", { class: "answer" }, "Every batch is confirmed. This part alone has no total.");
  }
  const what = partial ? `The subtotal of ${format.ids(campaign)}` : "The total";
  return el(
    "p",
    { class: "answer" },
    `${what} is `,
    el("strong", { class: "count" }, ...breakable(total)),
  );
}

/** @param {Campaign} campaign */
function size(campaign) {
  const {
    name,
    about,
    batch_size: size,
    confirmed_batches: done,
    waiting_batches: waiting,
  } = campaign;
  const hint = ` Until it has a result, --batch-size ${name}=N and --ids ${name}=A-B change that.`;
  return `It has ${format.ids(campaign)}, in batches of ${format.plural(size, about.unit, about.units)}.${done + waiting === 0 ? hint : ""}`;
}

/**
 * The estimates that the total is held against, right under it.
 * @param {Verification} verification
 */
function estimates({ campaign, estimate, sum, checks }) {
  /** @type {[string, ...Child[]][]} */
  const entries = estimateFacts(campaign);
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
 * @param {Campaign} campaign
 * @param {Check[]} checks
 */
function checksTable(campaign, checks) {
  const strengths = new Map(campaign.checks.map(({ name, strength }) => [name, strength]));
  return dataTable(`Checks of ${campaign.name}`, checks, [
    {
      title: "Check",
      style: "wraps",
      cell: ({ name, decides, expected }) => [
        expected.includes(name.toLowerCase())
          ? name
          : `${name}: ${format.withGroupedDigits(expected)}`,
        el("small", {}, decides ? "must pass" : "for comparison"),
        el("p", { class: "quiet" }, strengths.get(name)),
      ],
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
