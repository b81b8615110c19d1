// The leaderboard page.

/** @import { Entry } from "./lib/protocol.js" */
/** @import { Column } from "./views/table.js" */

import { siteUrl } from "./lib/address.js";
import { get } from "./lib/api.js";
import { byId, el, fill, onSubmit } from "./lib/dom.js";
import { number, plural, sentence } from "./lib/format.js";
import { asKnownVolunteer } from "./lib/identity.js";
import { latestOnly, poll } from "./lib/poll.js";
import { teamPageLink, volunteerPageLink } from "./views/people.js";
import { dataTable, pager } from "./views/table.js";

const PAGE_SIZE = 25;
const TYPING_PAUSE_MS = 200;

const filters = byId("filters", HTMLFormElement);
let offset = 0;
let typingTimer = 0;

const refresh = latestOnly(load, show);
poll(refresh, showOutcome);
onSubmit(filters, () => turnTo(0));
filters.addEventListener("input", ({ target }) => {
  clearTimeout(typingTimer);
  typingTimer = window.setTimeout(() => turnTo(0), target === byId("search") ? TYPING_PAUSE_MS : 0);
});

/** @param {number} firstRow */
function turnTo(firstRow) {
  offset = firstRow;
  refresh().then(() => showOutcome(null), showOutcome);
}

async function load() {
  const fields = [...new FormData(filters)].map(([name, value]) => [name, String(value).trim()]);
  const query = new URLSearchParams([
    ...fields,
    ["offset", `${offset}`],
    ["limit", `${PAGE_SIZE}`],
  ]);
  const board = await asKnownVolunteer((token) => get(`/leaderboard?${query}`, token));
  return { ...board, ofTeams: query.get("of") === "teams", isSearch: query.get("search") !== "" };
}

/** @param {Awaited<ReturnType<typeof load>>} board */
function show({ entries, total, me, ofTeams, isSearch }) {
  const isMine = (/** @type {Entry} */ entry) => entry.id === me?.id;
  const rows = me && !entries.some(isMine) ? [...entries, me] : entries;
  const most = Math.max(...rows.map((row) => row.credit));
  /** @type {Column<Entry>[]} */
  const columns = [
    { title: "Rank", style: "rank", cell: ({ rank }) => rankTile(rank) },
    {
      title: ofTeams ? "Team" : "Volunteer",
      style: "who",
      cell: (row) => [
        ...(ofTeams ? teamCell(row) : volunteerCell(row)),
        isMine(row) && el("span", { class: "badge mine" }, ofTeams ? "Your team" : "You"),
      ],
    },
    {
      title: "Credit",
      style: "number",
      cell: ({ credit }) => [
        number(credit),
        el("progress", { value: credit, max: most, "aria-hidden": "true" }),
      ],
    },
  ];
  fill(
    byId("ranking"),
    total === 0 && el("p", { class: "empty" }, ...emptyText(ofTeams, isSearch)),
    rows.length > 0 && dataTable("Ranking", rows, columns, (row) => isMine(row) && "mine"),
    pager({ offset, limit: PAGE_SIZE, total }, turnTo),
  );
}

/** @param {number} rank */
function rankTile(rank) {
  return el("span", { class: rank <= 3 ? "tile gold high" : "tile green low" }, number(rank));
}

/** @param {Entry} row */
function volunteerCell(row) {
  const { team: name, team_id: id } = row;
  const team = name !== null && id !== null && el("small", {}, teamPageLink({ id, name }));
  return [volunteerPageLink(row), team];
}

/** @param {Entry} row */
function teamCell(row) {
  return [teamPageLink(row), el("small", {}, plural(row.members ?? 0, "member"))];
}

/**
 * @param {boolean} ofTeams
 * @param {boolean} isSearch
 */
function emptyText(ofTeams, isSearch) {
  if (isSearch) return ["Nobody with credit in this period has that name."];
  return ofTeams
    ? ["No team has credit in this period. ", el("a", { href: siteUrl("#you") }, "Found one"), "."]
    : ["Nobody has credit in this period. ", el("a", { href: siteUrl() }, "Be the first"), "."];
}

/** @param {unknown} error */
function showOutcome(error) {
  fill(byId("trouble"), error !== null && el("p", { class: "notice problem" }, sentence(error)));
}
