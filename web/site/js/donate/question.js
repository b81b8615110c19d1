// What the count is for, on the first screen: the question, and how far its answer has come.

/** @import { Campaign } from "../lib/protocol.js" */

import { byId, el, facts, fill, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { breakable, estimateFacts } from "../views/campaign.js";
import { confirmedShare } from "../views/pace.js";
import { hasRunningSum, runningSumOf } from "../views/terms.js";

/** @param {Campaign | undefined} campaign */
export function showQuestion(campaign) {
  if (!campaign) return;
  const { name, about, problem, partial, total } = campaign;
  const squares = `${format.size(problem)} ${about.squares}`;
  const link = (/** @type {string} */ text) => el("a", { href: `#count-${name}` }, text);
  if (total !== null && !partial) {
    return fill(
      byId("question"),
      el("p", {}, "Counted, and checked: there are exactly"),
      el("p", { class: "count" }, ...breakable(total)),
      el("p", {}, `${squares}, up to rotation and reflection. `, link("See who counted")),
    );
  }
  const isOpen = about.estimates.length > 0;
  fill(
    byId("question"),
    isOpen
      ? el(
          "p",
          {},
          el("b", {}, `Nobody knows how many ${squares} there are.`),
          " The estimates disagree, and ",
          link("this count decides"),
          ".",
        )
      : el("p", {}, el("b", {}, `We are counting the ${squares}.`), ` ${about.purpose}`),
    facts([soFar(campaign), ...estimateFacts(campaign)], "figures"),
  );
}

/**
 * @param {Campaign} campaign
 * @returns {[string, string, Node]}
 */
function soFar(campaign) {
  const { terms, confirmed_batches: done, waiting_batches: waiting, batches } = campaign;
  const sum = runningSumOf(campaign);
  if (terms && sum) {
    const share = `${format.number(terms.summed)} of ${format.plural(terms.count, "term")}`;
    return ["Running sum", sum, note(`an estimate, from ${share}`)];
  }
  if (hasRunningSum(campaign))
    return ["Running sum", "None yet", note("it starts with the first term")];
  const more = waiting > 0 ? `, and ${format.number(waiting)} counted once` : "";
  return ["Confirmed so far", format.percent(done, batches), note(confirmedShare(campaign) + more)];
}
