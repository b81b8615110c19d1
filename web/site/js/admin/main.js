// The admin's verification page.

/** @import { Child } from "../lib/dom.js" */
/** @import { BatchFile, Build, Verification } from "./protocol.js" */

import { ApiError, looksLikeToken } from "../lib/api.js";
import { byId, el, fill, onSubmit } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { latestOnly, poll } from "../lib/poll.js";
import { dataTable, pager } from "../views/table.js";
import { actionButton, actionEvents } from "./actions.js";
import { batchCard } from "./batch.js";
import { PAGE_SIZE, ask, askPage, isSignedIn, setToken } from "./client.js";
import { refreshLookup } from "./lookup.js";
import { badge, logTable } from "./parts.js";
import { comparisons, verdictCard } from "./verdict.js";

const WRONG_TOKEN = "That is not the admin token.";

const refreshVerdicts = latestOnly(() => ask("/overview"), showVerdicts);
const lists = [
  pagedList("disputes", "No results have disagreed.", ({ disputes }) =>
    disputes.map((/** @type {BatchFile} */ file) => batchCard(file)),
  ),
  pagedList("builds", "No client has sent a result.", ({ builds }) => [buildsTable(builds)]),
  pagedList("log", "Nothing has been logged.", ({ entries }) => [logTable("Log", entries)]),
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
  location.replace("/admin");
});
actionEvents.addEventListener("done", refreshNow);
poll(refresh, showFailure);

async function refresh() {
  if (isSignedIn()) {
    await refreshVerdicts();
    await Promise.all([...lists.map((list) => list()), refreshLookup()]);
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

/** @param {{campaigns: Verification[]}} overview */
function showVerdicts({ campaigns }) {
  fill(byId("verdicts"), ...campaigns.map(verdictCard));
  fill(byId("checks"), ...campaigns.flatMap(comparisons));
  const choice = byId("campaign", HTMLSelectElement);
  if (choice.length !== campaigns.length) {
    choice.replaceChildren(...campaigns.map(({ campaign }) => el("option", {}, campaign.name)));
  }
}

/**
 * @param {string} name Both the element's ID and the route.
 * @param {string} whenEmpty
 * @param {(page: any) => Child[]} render
 * @returns {() => Promise<void>} Refreshes the list.
 */
function pagedList(name, whenEmpty, render) {
  let offset = 0;
  const turnTo = (/** @type {number} */ row) => {
    offset = row;
    refreshList().catch(showFailure);
  };
  const refreshList = latestOnly(
    () => askPage(`/${name}`, offset),
    (page) =>
      page.total === 0
        ? fill(byId(name), el("p", { class: "empty" }, whenEmpty))
        : fill(
            byId(name),
            ...render(page),
            pager({ offset, limit: PAGE_SIZE, total: page.total }, turnTo),
          ),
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
  showTrouble(isRefused ? WRONG_TOKEN : sentence(error));
  showSignedIn();
}

/** @param {string | null} text */
function showTrouble(text) {
  fill(byId("trouble"), text && el("p", { class: "notice problem" }, text));
}
