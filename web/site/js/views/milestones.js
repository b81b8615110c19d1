// The next milestone of a campaign, and the dated list of those that it has reached.

/** @import { Campaign, Milestone, Milestones, Pace } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { outlook, progressBar } from "./pace.js";
import { volunteerList } from "./people.js";

const LATEST_SHOWN = 4;

/**
 * @param {Milestones} milestones
 * @param {Campaign} campaign
 * @param {Pace} pace
 */
export function milestoneBar({ reached, next }, campaign, pace) {
  const { confirmed_batches: done, waiting_batches: waiting } = campaign;
  // The two reports can be a moment apart.
  if (!next || next.batches <= done) return null;
  const from = Math.min(reached.at(-1)?.batches ?? 0, done);
  const { perSecond } = outlook(campaign, pace);
  const toGo = next.batches - done;
  const due = perSecond > 0 ? `, due in ${format.duration(toGo / perSecond)}` : "";
  return el(
    "p",
    { class: "milestone" },
    el("span", {}, "Next milestone: ", el("b", {}, label(next))),
    el("span", { class: "quiet" }, `${format.number(toGo)} to go${due}`),
    progressBar({ done: done - from, waiting, all: next.batches - from }, "To the next milestone"),
  );
}

/**
 * @param {Milestones} milestones
 * @param {Campaign} campaign
 */
export function milestoneList({ reached }, { name }) {
  if (reached.length === 0) return null;
  const rows = [...reached]
    .reverse()
    .map(({ at, by, ...milestone }) =>
      el(
        "li",
        {},
        el("b", {}, format.capitalised(label(milestone))),
        el("time", { datetime: new Date(at * 1000).toISOString() }, format.date(at)),
        el("span", {}, ...volunteerList(by)),
      ),
    );
  const earlier = rows.splice(LATEST_SHOWN);
  return el(
    "div",
    { class: "milestones" },
    el("h3", {}, "Milestones"),
    el("ul", {}, ...rows),
    earlier.length > 0 &&
      el(
        "details",
        { id: `milestones-${name}` },
        el("summary", {}, "Earlier milestones"),
        el("ul", {}, ...earlier),
      ),
  );
}

/** @param {Milestone} milestone */
function label({ batches, percent }) {
  if (percent !== null) return `${percent}%`;
  return batches === 1 ? "the first batch" : format.batches(batches);
}
