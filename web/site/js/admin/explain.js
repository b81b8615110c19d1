// What each of the admin's actions does, and what it costs.

/** @import { About, Action } from "../lib/protocol.js" */

import { duration } from "../lib/format.js";

/** @type {Record<string, About>} Of all the campaigns that the server could run, by name. */
export const descriptions = {};

/** @type {Record<string, string | undefined>} */
const EXPLANATIONS = {
  audit: "The server counts one ID of each batch, and refutes any result that differs.",
  recount: "The server counts every ID of each batch, and refutes any result that differs.",
  reopen: "Voids the results and takes back their credit. Volunteers count each batch twice again.",
  block:
    "Voids all their results and credit, and gives them no more work. Others count those batches again.",
  unblock: "Restores their results and credit, except what an audit refuted.",
  "void-build":
    "Voids all results of that build, past and future. Others count those batches again.",
  "restore-build": "Restores that build's results and their credit.",
  "hide-name": "Public pages show only the ID. Credit stays.",
  "show-name": "Public pages show the name again.",
  "hide-team": "Public pages show only the team's ID. Credit stays.",
  "show-team": "Public pages show the team's name again.",
  pause: "No more batches go out. Results in hand are still taken, and nothing is lost.",
  resume: "Batches go out again.",
  open: "Offers the campaign after the others. A new one covers all its IDs, and can be paused but not removed.",
  move: "Volunteers who chose no campaign get the first one with work, from their next batch on.",
  cancel: "Stops the job. What it has done stays done.",
};

/** @param {string} action */
export function explanation(action) {
  return EXPLANATIONS[action] ?? "";
}

/**
 * @param {Action} action
 * @param {number} ids How many the server would count.
 */
export function timeCost(action, ids) {
  if (action.action !== "audit" && action.action !== "recount") return null;
  const seconds = descriptions[action.campaign][`${action.action}_seconds`];
  if (seconds === null) return null;
  return ids * seconds < 1 ? "under a second" : `about ${duration(ids * seconds)}`;
}
