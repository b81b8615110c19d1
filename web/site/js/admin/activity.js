// Plots of results, failed audits and the auditor's queue.

/** @import { Stretch } from "../lib/protocol.js" */

import { byId, fill } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { latestOnly } from "../lib/poll.js";
import { barPlot } from "../views/bar-plot.js";
import { ask } from "./client.js";

/** @type {[keyof Stretch, string, string][]} */
const PLOTS = [
  ["results", "Results", ""],
  ["failed_audits", "Failed audits", "failures"],
  ["longest_queue", "Auditor's queue", "queue"],
];

export const refreshActivity = latestOnly(load, show);

async function load() {
  const step = String(new FormData(byId("scale", HTMLFormElement)).get("step"));
  const { stretches } = await ask(`/activity?step=${step}`);
  return { stretches, label: step === "day" ? format.dayOfYear : format.recentMoment };
}

/** @param {Awaited<ReturnType<typeof load>>} activity */
function show({ stretches, label }) {
  const plots = PLOTS.map(([field, title, style]) => {
    const bars = stretches.map((stretch) => ({ when: label(stretch.at), value: stretch[field] }));
    return barPlot(bars, { title, style });
  });
  fill(byId("activity"), ...plots);
}
