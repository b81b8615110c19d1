// The figures, the plot and the tables of a volunteer's or a team's page.

/** @import { Campaign, Record as ContributorRecord, TeamRecord } from "../lib/protocol.js" */
/** @import { Named } from "../views/people.js" */
/** @import { Column } from "../views/table.js" */

import { siteUrl } from "../lib/address.js";
import { estimatedSeconds, largestShare } from "../lib/contribution.js";
import { el, facts, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { sum } from "../lib/numbers.js";
import { barPlot } from "../views/bar-plot.js";
import { volunteerPageLink } from "../views/people.js";
import { dataTable } from "../views/table.js";

const FEWEST_DAYS_SHOWN = 14;

/** @type {Record<string, string | undefined>} */
const STANDINGS = {
  pending: "Waiting",
  credited: "Confirmed",
  unpaid: "Not needed",
  outvoted: "Outvoted",
  refuted: "Failed audit",
  void: "Void",
};

/**
 * @param {ContributorRecord} record
 * @param {Campaign[]} campaigns
 * @param {(rival: Named) => Node} link
 */
export function standing(record, campaigns, link) {
  const { credit, pending_credit: pending, rank, ahead, days } = record;
  const share = largestShare(record, campaigns);
  const week = sum(days.slice(-7).map((day) => day.credit));
  const nobodyAhead = rank === null ? "a rank comes with credit" : "nobody is ahead";
  const chase = ahead
    ? el("small", {}, `${format.number(ahead.credit - credit)} behind `, link(ahead))
    : note(nobodyAhead);
  return facts(
    [
      ["Credit", format.number(credit), note("a second count agreed")],
      [
        "Last 7 days",
        format.number(week),
        note(`${format.number(days.at(-1)?.credit ?? 0)} today`),
      ],
      ["Pending", format.number(pending), note("waits for a second count")],
      [
        "Time given",
        format.shortTime(estimatedSeconds(record, campaigns)),
        note("of one core, roughly"),
      ],
      ["Share", share?.percent ?? "None", note(share && `of what is confirmed in ${share.title}`)],
      ["Rank", rank === null ? "None" : format.number(rank), chase],
    ],
    "figures",
  );
}

/** @param {ContributorRecord["days"]} days */
export function creditPlot(days) {
  const first = days.findIndex(({ credit }) => credit > 0);
  if (first < 0) return el("p", { class: "empty" }, `No credit in the last ${days.length} days.`);
  const shown = days.slice(Math.min(first, days.length - FEWEST_DAYS_SHOWN));
  const bars = shown.map(({ at, credit }) => ({ when: format.dayOfYear(at), value: credit }));
  return barPlot(bars, { title: "Days by UTC" });
}

/**
 * @param {ContributorRecord["campaigns"]} contributions
 * @param {Campaign[]} campaigns
 */
export function contributionsTable(contributions, campaigns) {
  if (contributions.length === 0) return el("p", { class: "empty" }, "None yet.");
  const link = (/** @type {string} */ name) =>
    el("a", { href: siteUrl(`?campaign=${name}`) }, titleOf(name, campaigns));
  return dataTable("Counts", contributions, [
    { title: "Batches of", style: "who", cell: ({ campaign }) => link(campaign) },
    { title: "Sent", style: "number", cell: ({ sent }) => format.number(sent) },
    { title: "Confirmed", style: "number", cell: ({ credited }) => format.number(credited) },
  ]);
}

/** @param {TeamRecord} team */
export function membersTable({ leaders, members }) {
  const others = members - leaders.length;
  return [
    el("h2", {}, "Members"),
    dataTable("Members", leaders, [
      { title: "Volunteer", style: "who", cell: (member) => volunteerPageLink(member) },
      { title: "Credit", style: "number", cell: ({ credit }) => format.number(credit) },
    ]),
    others > 0 && el("p", { class: "quiet" }, `And ${format.number(others)} more.`),
  ];
}

/**
 * @param {ContributorRecord["recent"]} results
 * @param {Campaign[]} campaigns
 * @param {boolean} namesSender
 */
export function recentTable(results, campaigns, namesSender) {
  if (results.length === 0) return el("p", { class: "empty" }, "None yet.");
  /** @type {Column<(typeof results)[number]>[]} */
  const columns = [
    {
      title: "Batch",
      style: "who",
      cell: ({ campaign, batch, first, volunteer }) => [
        el(
          "a",
          { href: siteUrl(`explore?campaign=${campaign}&id=${first}`) },
          `Batch ${format.number(batch)}`,
        ),
        el("small", {}, titleOf(campaign, campaigns)),
        namesSender && el("small", {}, volunteerPageLink(volunteer)),
      ],
    },
    { title: "Sent", style: "wraps", cell: ({ at }) => format.recentMoment(at) },
    {
      title: "Standing",
      cell: ({ standing }) =>
        el("span", { class: `badge ${standing}` }, STANDINGS[standing] ?? standing),
    },
  ];
  return dataTable("Recent batches", results, columns);
}

/**
 * @param {string} name
 * @param {Campaign[]} campaigns
 */
function titleOf(name, campaigns) {
  return campaigns.find((campaign) => campaign.name === name)?.about.title ?? "Another count";
}
