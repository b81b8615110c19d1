// The leaderboard page.

/** @import { Entry, Waiting } from "./lib/protocol.js" */
/** @import { Column } from "./views/table.js" */

import { siteUrl } from "./lib/address.js";
import { get } from "./lib/api.js";
import { fetchCampaigns } from "./lib/catalogue.js";
import { byId, el, fill, onSubmit, showTrouble } from "./lib/dom.js";
import { batches, number, plural } from "./lib/format.js";
import { asKnownVolunteer } from "./lib/identity.js";
import { latestOnly, poll } from "./lib/poll.js";
import { teamPageLink, volunteerPageLink } from "./views/people.js";
import { dataTable, pager } from "./views/table.js";

const PAGE_SIZE = 25;
const TYPING_PAUSE_MS = 200;

const filters = byId("filters", HTMLFormElement);
const campaignField = byId("campaign", HTMLSelectElement);
let offset = 0;
let typingTimer = 0;

const refresh = latestOnly(load, show);
poll(refresh, showTrouble);
onSubmit(filters, () => turnTo(0));
filters.addEventListener("input", ({ target }) => {
  if (target === campaignField) {
    const query = campaignField.value && `?campaign=${campaignField.value}`;
    history.replaceState(null, "", location.pathname + query);
  }
  clearTimeout(typingTimer);
  typingTimer = window.setTimeout(() => turnTo(0), target === byId("search") ? TYPING_PAUSE_MS : 0);
});

/** @param {number} firstRow */
function turnTo(firstRow) {
  offset = firstRow;
  refresh().then(() => showTrouble(null), showTrouble);
}

async function load() {
  if (campaignField.length === 1) await listCampaigns();
  const fields = [...new FormData(filters)].map(([name, value]) => [name, String(value).trim()]);
  const query = new URLSearchParams(fields.filter(([, value]) => value !== ""));
  const scope = campaignField.value && `campaign=${campaignField.value}`;
  const [board, waiting] = await asKnownVolunteer((token) =>
    Promise.all([
      get(`/leaderboard?${query}&offset=${offset}&limit=${PAGE_SIZE}`, token),
      get(`/waiting?${scope}`, token),
    ]),
  );
  return { ...board, waiting, ofTeams: query.get("of") === "teams", isSearch: query.has("search") };
}

async function listCampaigns() {
  const linked = new URLSearchParams(location.search).get("campaign");
  const options = (await fetchCampaigns()).map(({ name, about }) =>
    el("option", { value: name, selected: name === linked }, about.title),
  );
  campaignField.replaceChildren(campaignField.options[0], ...options);
}

/** @param {Awaited<ReturnType<typeof load>>} board */
function show({ entries, total, me, waiting, ofTeams, isSearch }) {
  fill(byId("waiting"), waitingNote(waiting));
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
    total === 0 && el("p", { class: "empty" }, ...emptyText(ofTeams, isSearch, waiting)),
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

/** @param {Waiting} waiting */
function waitingNote({ batches: all, mine }) {
  if (all === 0) return null;
  const yours = mine < all ? `${number(mine)} of them` : all === 1 ? "it" : "them all";
  return el(
    "p",
    { class: "notice" },
    el("b", {}, `${batches(all)} ${all === 1 ? "waits" : "wait"} for a second count.`),
    mine > 0 && ` You counted ${yours}, and your credit comes when another volunteer agrees.`,
    mine < all && " ",
    mine < all && el("a", { href: countingPage() }, "Help to confirm them."),
  );
}

/**
 * @param {boolean} ofTeams
 * @param {boolean} isSearch
 * @param {Waiting} waiting
 */
function emptyText(ofTeams, isSearch, waiting) {
  if (isSearch) return ["Nobody with credit in this period has that name."];
  if (ofTeams) {
    return [
      "No team has credit in this period. ",
      el("a", { href: siteUrl("#you") }, "Found one"),
      ".",
    ];
  }
  return waiting.batches > 0
    ? ["Names appear here as soon as their batches are confirmed."]
    : [
        "Nobody has credit in this period. ",
        el("a", { href: countingPage() }, "Be the first"),
        ".",
      ];
}

function countingPage() {
  return siteUrl(campaignField.value && `?campaign=${campaignField.value}`);
}
