// Long work of the server's, with its progress.

/** @import { Job } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { actionButton } from "./actions.js";
import { explanation } from "./explain.js";
import { actions, titleBar } from "./parts.js";

/** @param {Job[]} jobs */
export function runningJobs(jobs) {
  return [
    el("ul", { class: "rows" }, ...jobs.map(jobRow)),
    jobs.some(({ cancellable }) => cancellable) &&
      el("p", { class: "quiet legend" }, el("b", {}, "Cancel: "), explanation("cancel")),
  ];
}

/** @param {Job} job */
function jobRow(job) {
  const { id, done, total, cancellable } = job;
  const name = title(job);
  const progress = `${format.number(done)} of ${format.batches(total)}`;
  return el(
    "li",
    {},
    titleBar(
      el("b", {}, name),
      el(
        "small",
        {},
        `${progress}, started by the ${job.actor} on ${format.recentMoment(job.started_at)}`,
      ),
      cancellable && actions(actionButton("Cancel", `job ${id}`, { action: "cancel", job: id })),
    ),
    el("progress", { value: done, max: total, "aria-label": name }),
  );
}

/** @param {Job} job */
function title({ action, campaign, volunteer, build, ...batches }) {
  if (action !== "review") {
    return `${format.capitalised(action)} of ${campaign}, batches ${format.range(batches)}`;
  }
  return `Judging ${campaign} again, for ${build === null ? `volunteer ${volunteer}` : `build ${build}`}`;
}
