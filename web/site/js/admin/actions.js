// The admin's buttons. Each shows what its action would affect, and asks before doing it.

/** @import { Action, Effect } from "./protocol.js" */

import { button, byId, el, facts, fill } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { ask } from "./client.js";

const OUTCOME_SHOWN_MS = 8000;

/** @type {[keyof Effect, string][]} */
const EFFECTS = [
  ["results_voided", "Results voided"],
  ["results_restored", "Results restored"],
  ["batches_reopened", "Batches reopened"],
  ["credit_removed", "Credit removed"],
  ["volunteers_affected", "Volunteers affected"],
];

/** Fires "done" after each action. */
export const actionEvents = new EventTarget();

let outcomeTimer = 0;

/**
 * @param {string} verb
 * @param {string} object
 * @param {Action} action
 */
export function actionButton(verb, object, action) {
  const title = `${verb} ${object}`;
  return button(verb, () => perform(title, action), { class: "small", "aria-label": title });
}

/**
 * @param {string} title
 * @param {Action} action
 */
async function perform(title, action) {
  try {
    if (!(await confirmed(title, await ask("/actions/preview", action)))) return;
    await ask("/actions", action);
    announce(`Done: ${title}.`);
    actionEvents.dispatchEvent(new Event("done"));
  } catch (error) {
    announce(`${title} failed. ${sentence(error)}`);
  }
}

/**
 * @param {string} title
 * @param {Effect} effect
 * @returns {Promise<boolean>}
 */
function confirmed(title, effect) {
  const affected = EFFECTS.filter(([field]) => effect[field] > 0);
  fill(byId("action-title"), `${title}?`);
  fill(
    byId("action-effect"),
    affected.length > 0
      ? facts(
          affected.map(([field, name]) => [name, number(effect[field])]),
          "figures",
        )
      : el("p", {}, "This voids no result and takes no credit."),
  );
  const dialog = byId("action", HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "confirm"), {
      once: true,
    });
  });
}

/** @param {string} text */
function announce(text) {
  fill(byId("outcome"), text);
  clearTimeout(outcomeTimer);
  outcomeTimer = window.setTimeout(() => fill(byId("outcome")), OUTCOME_SHOWN_MS);
}
