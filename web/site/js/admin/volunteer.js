// Volunteers, as the admin sees them.

/** @import { Account, Action, VolunteerFile } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { el, facts } from "../lib/dom.js";
import { capitalised, moment, number } from "../lib/format.js";
import { dataTable } from "../views/table.js";
import { actionList } from "./actions.js";
import { badge, batchLink, logTable, titleBar, volunteerLink } from "./parts.js";

/** @param {Account[]} accounts */
export function accountsTable(accounts) {
  return dataTable("Volunteers", accounts, [
    { title: "Name", cell: (account) => [volunteerLink(account), ...flags(account)] },
    { title: "Team", cell: ({ team }) => el("bdi", {}, team) },
    { title: "Credit", style: "number", cell: ({ credit }) => number(credit) },
    { title: "Pending", style: "number", cell: (account) => number(account.pending_credit) },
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
    titleBar(
      el("h3", {}, volunteerLink(account)),
      ...flags(account),
      el("a", { href: siteUrl(`volunteers/${account.id}`) }, "Public page"),
    ),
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
    actionList(offers(account)),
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
function offers({ id: volunteer, team_id: team, ...account }) {
  /** @type {Action[]} */
  const actions = [
    { action: account.blocked ? "unblock" : "block", volunteer },
    { action: account.name_hidden ? "show-name" : "hide-name", volunteer },
  ];
  if (team !== null)
    actions.push({ action: account.team_hidden ? "show-team" : "hide-team", team });
  return actions.map((action) => ({
    verb: capitalised(action.action.replace("-", " ")),
    object: `${action.action.includes("-") ? "of " : ""}volunteer ${volunteer}`,
    action,
  }));
}
