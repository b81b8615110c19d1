// Volunteers, as the admin sees them.

/** @import { Account, VolunteerFile } from "./protocol.js" */

import { el, facts } from "../lib/dom.js";
import { moment, number } from "../lib/format.js";
import { dataTable } from "../views/table.js";
import { actionButton } from "./actions.js";
import { actions, badge, batchLink, logTable, titleBar, volunteerLink } from "./parts.js";

/** @param {Account[]} accounts */
export function accountsTable(accounts) {
  if (accounts.length === 0) return el("p", { class: "empty" }, "No volunteer matches.");
  return dataTable("Volunteers", accounts, [
    { title: "ID", cell: ({ id }) => `${id}` },
    { title: "Name", cell: (account) => [volunteerLink(account), ...flags(account)] },
    { title: "Team", cell: ({ team }) => el("bdi", {}, team) },
    { title: "Credit", style: "number", cell: ({ credit }) => number(credit) },
    { title: "Failed audits", style: "number", cell: (account) => number(account.failed_audits) },
  ]);
}

/**
 * @param {VolunteerFile} file
 * @param {Node | null} pager For the results.
 */
export function volunteerCard({ volunteer: account, results, log }, pager) {
  return el(
    "article",
    { class: "file" },
    titleBar(el("h3", {}, volunteerLink(account)), ...flags(account), actions(...buttons(account))),
    facts(
      [
        ["ID", `${account.id}`],
        ["Team", el("bdi", {}, account.team ?? "None")],
        ["Joined", moment(account.joined_at)],
        ["Credit", number(account.credit)],
        ["Pending", number(account.pending_credit)],
        ["Failed audits", number(account.failed_audits)],
      ],
      "facts across",
    ),
    results.length > 0 &&
      dataTable("Their results", results, [
        { title: "Batch", cell: ({ campaign, batch }) => batchLink(campaign, batch) },
        { title: "Standing", cell: ({ standing }) => badge(standing) },
        { title: "Sent", cell: ({ at }) => moment(at) },
        { title: "Build", cell: ({ build }) => build },
      ]),
    pager,
    log.length > 0 && logTable("Their history", log),
  );
}

/** @param {Account} account */
function flags({ blocked, erased, name_hidden: nameHidden, team_hidden: teamHidden }) {
  return [
    blocked && badge("refuted", "blocked"),
    erased && badge("void", "erased"),
    nameHidden && badge("void", "name hidden"),
    teamHidden && badge("void", "team hidden"),
  ];
}

/** @param {Account} account */
function buttons({ id: volunteer, team_id: team, ...account }) {
  const who = `volunteer ${volunteer}`;
  return [
    account.blocked
      ? actionButton("Unblock", who, { action: "unblock", volunteer })
      : actionButton("Block", who, { action: "block", volunteer }),
    account.name_hidden
      ? actionButton("Show name", `of ${who}`, { action: "show-name", volunteer })
      : actionButton("Hide name", `of ${who}`, { action: "hide-name", volunteer }),
    team !== null &&
      (account.team_hidden
        ? actionButton("Show team", `of ${who}`, { action: "show-team", team })
        : actionButton("Hide team", `of ${who}`, { action: "hide-team", team })),
  ];
}
