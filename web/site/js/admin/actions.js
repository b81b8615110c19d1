// The admin's buttons. Each says what its action does, works out what it would affect, and asks.

/** @import { Child } from "../lib/dom.js" */
/** @import { Action, Effect } from "../lib/protocol.js" */

import { button, byId, el, facts, fill, note } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { post } from "./client.js";
import { explanation, timeCost } from "./explain.js";

const OUTCOME_SHOWN_MS = 8000;

/** @type {[keyof Effect, string][]} */
const EFFECTS = [
  ["results_voided", "Results voided"],
  ["results_restored", "Results restored"],
  ["batches_reopened", "Batches reopened"],
  ["credit_removed", "Credit removed"],
  ["volunteers_affected", "Volunteers affected"],
  ["units_to_count", "IDs to count"],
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
  return button(verb, () => perform(title, action), {
    class: "small",
    "aria-label": title,
    title: explanation(action.action),
  });
}

/**
 * Buttons, each beside its explanation.
 * @param {{verb: string, object: string, action: Action, ids?: number}[]} offers `ids` is how many
 *   the server would count.
 */
export function actionList(offers) {
  const item = (/** @type {(typeof offers)[number]} */ { verb, object, action, ids }) => {
    const cost = ids && timeCost(action, ids);
    const text = explanation(action.action) + (cost ? ` It takes ${cost}.` : "");
    return el("li", {}, actionButton(verb, object, action), note(text));
  };
  return el("ul", { class: "action-list" }, ...offers.map(item));
}

/**
 * @param {string} title
 * @param {Action} action
 */
async function perform(title, action) {
  try {
    if (!(await confirmed(title, action, await post("/actions/preview", action)))) return;
    await post("/actions", action);
    announce(`Done: ${title}.`);
    actionEvents.dispatchEvent(new Event("done"));
  } catch (error) {
    announce(`${title} failed. ${sentence(error)}`);
  }
}

/**
 * @param {string} title
 * @param {Action} action
 * @param {Effect} effect
 * @returns {Promise<boolean>}
 */
function confirmed(title, action, effect) {
  /** @type {[string, ...Child[]][]} */
  const costs = EFFECTS.flatMap(([field, name]) =>
    effect[field] ? [[name, number(effect[field])]] : [],
  );
  const time = effect.units_to_count && timeCost(action, effect.units_to_count);
  if (time) costs.push(["One core for", time]);
  const withholds = ["audit", "recount", "reopen"].includes(action.action);
  fill(byId("action-title"), `${title}?`);
  fill(
    byId("action-effect"),
    el("p", {}, explanation(action.action)),
    costs.length > 0
      ? facts(costs, "figures")
      : el("p", {}, "This voids no result and takes no credit."),
    withholds && el("p", { class: "quiet" }, "The campaign shows no total until this is over."),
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
