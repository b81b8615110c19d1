// The admin's page. What needs a decision comes first.

/** @import { Child } from "../lib/dom.js" */
/** @import { Build, Job } from "../lib/protocol.js" */

import { ApiError, get, looksLikeToken } from "../lib/api.js";
import { byId, el, fill, onSubmit, showTrouble } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { sum } from "../lib/numbers.js";
import { latestOnly, poll } from "../lib/poll.js";
import { dataTable, pager } from "../views/table.js";
import { actionButton, actionEvents } from "./actions.js";
import { refreshActivity } from "./activity.js";
import { attention } from "./attention.js";
import { batchCard, settledTable } from "./batch.js";
import { PAGE_SIZE, ask, askPage, isSignedIn, setToken } from "./client.js";
import { descriptions, explanation } from "./explain.js";
import { runningJobs } from "./jobs.js";
import { lineup } from "./lineup.js";
import { refreshLookup } from "./lookup.js";
import { badge, logTable } from "./parts.js";
import { accountsTable } from "./volunteer.js";

const WRONG_TOKEN = "That is not the admin token.";

/** Each open dispute is a whole file, and the rest of the page must stay in reach. */
const OPEN_DISPUTES_SHOWN = 3;

/** The server lists the open disputes first, and then the settled ones. */
let openDisputes = 0;

const refreshOverview = latestOnly(loadOverview, showOverview);
const refreshVolunteers = pagedList("volunteers", {
  whenEmpty: "No volunteer matches.",
  load: async (offset) => {
    const search = byId("search", HTMLInputElement).value.trim();
    const { volunteers, total } = await askPage("/volunteers", offset, search);
    return { rows: volunteers, total };
  },
  render: (accounts) => [accountsTable(accounts)],
});
const parts = [
  pagedList("disputes", {
    limit: OPEN_DISPUTES_SHOWN,
    load: async (offset, limit) => {
      const { disputes } = await ask(`/disputes?offset=${offset}&limit=${limit}`);
      const open = disputes.filter((file) => file.dispute === "open");
      return { rows: open, total: openDisputes };
    },
    render: (files) => files.map((file) => batchCard(file)),
  }),
  pagedList("settled", {
    whenEmpty: "No dispute has been settled.",
    load: async (offset) => {
      const { disputes, total } = await askPage("/disputes", openDisputes + offset);
      return { rows: disputes, total: Math.max(0, total - openDisputes) };
    },
    render: (files) => [settledTable(files)],
  }),
  pagedList("builds", {
    whenEmpty: "No client has sent a result.",
    load: (offset) =>
      askPage("/builds", offset).then(({ builds, total }) => ({ rows: builds, total })),
    render: (builds) => [
      buildsTable(builds),
      el("p", { class: "quiet legend" }, el("b", {}, "Void: "), explanation("void-build")),
    ],
  }),
  pagedList("log", {
    whenEmpty: "Nothing has been logged.",
    load: (offset) =>
      askPage("/log", offset).then(({ entries, total }) => ({ rows: entries, total })),
    render: (entries) => [logTable("Log", entries)],
  }),
  latestOnly(() => ask("/jobs?limit=200"), showJobs),
  refreshVolunteers,
  refreshActivity,
  refreshLookup,
];

const signInForm = byId("sign-in", HTMLFormElement);
onSubmit(signInForm, (field) => {
  signInForm.reset();
  if (!looksLikeToken(field("token"))) return showTrouble(WRONG_TOKEN);
  setToken(field("token"));
  refreshNow();
});
byId("sign-out").addEventListener("click", () => {
  setToken(null);
  location.replace(location.pathname);
});
byId("scale").addEventListener("input", () => refreshActivity().catch(showFailure));
byId("search").addEventListener("input", () => refreshVolunteers().catch(showFailure));
actionEvents.addEventListener("done", refreshNow);
poll(refresh, showFailure);

async function refresh() {
  if (isSignedIn()) {
    await refreshOverview();
    await Promise.all(parts.map((refreshPart) => refreshPart()));
    showTrouble(null);
  }
  showSignedIn();
}

function refreshNow() {
  refresh().catch(showFailure);
}

function showSignedIn() {
  signInForm.toggleAttribute("hidden", isSignedIn());
  byId("desk").toggleAttribute("hidden", !isSignedIn());
  byId("sign-out").toggleAttribute("hidden", !isSignedIn());
}

/** @param {{jobs: Job[]}} page */
function showJobs({ jobs }) {
  const running = jobs.filter(({ state }) => state === "running");
  byId("running").hidden = running.length === 0;
  fill(byId("jobs"), ...runningJobs(running));
}

async function loadOverview() {
  const [overview, described] = await Promise.all([ask("/overview"), get("/descriptions")]);
  Object.assign(descriptions, described);
  const paces = overview.campaigns.map(({ campaign }) => get(`/campaigns/${campaign.name}/pace`));
  return { overview, paces: await Promise.all(paces) };
}

/** @param {Awaited<ReturnType<typeof loadOverview>>} loaded */
function showOverview({ overview, paces }) {
  const { campaigns } = overview;
  openDisputes = sum(campaigns.map((verification) => verification.open_disputes));
  fill(byId("attention"), ...attention(overview));
  fill(byId("lineup"), ...lineup(overview, paces));
  const choice = byId("campaign", HTMLSelectElement);
  if (choice.length !== campaigns.length) {
    choice.replaceChildren(...campaigns.map(({ campaign }) => el("option", {}, campaign.name)));
  }
}

/**
 * @template Row
 * @typedef {object} List
 * @property {(offset: number, limit: number) => Promise<{rows: Row[], total: number}>} load
 * @property {(rows: Row[]) => Child[]} render
 * @property {string} [whenEmpty]
 * @property {number} [limit]
 */

/**
 * @template Row
 * @param {string} id
 * @param {List<Row>} list
 * @returns {() => Promise<void>} Refreshes the list.
 */
function pagedList(id, { load, render, whenEmpty, limit = PAGE_SIZE }) {
  let offset = 0;
  const turnTo = (/** @type {number} */ row) => {
    offset = row;
    refreshList().catch(showFailure);
  };
  const refreshList = latestOnly(
    () => load(offset, limit),
    ({ rows, total }) => {
      // The list has shrunk since the admin turned to this page.
      if (offset > 0 && offset >= total) turnTo(0);
      else if (total === 0) fill(byId(id), whenEmpty && el("p", { class: "empty" }, whenEmpty));
      else fill(byId(id), ...render(rows), pager({ offset, limit, total }, turnTo));
    },
  );
  return refreshList;
}

/** @param {Build[]} builds */
function buildsTable(builds) {
  return dataTable("Client builds", builds, [
    { title: "Build", cell: ({ build, voided }) => [build, voided && badge("void", "voided")] },
    { title: "Results", style: "number", cell: ({ results }) => number(results) },
    {
      title: "Action",
      cell: ({ build, voided }) =>
        voided
          ? actionButton("Restore", `build ${build}`, { action: "restore-build", build })
          : actionButton("Void", `build ${build}`, { action: "void-build", build }),
    },
  ]);
}

/** @param {unknown} error */
function showFailure(error) {
  if (error === null) return;
  const isRefused = error instanceof ApiError && error.status === 401;
  if (isRefused) setToken(null);
  showTrouble(isRefused ? WRONG_TOKEN : error);
  showSignedIn();
}
