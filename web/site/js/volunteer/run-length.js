// How many batches to ask for as one run: one at first, and then about a minute's worth.

/** @import { Run } from "./run.js" */

import { HANDHELD } from "../lib/device.js";

/** Longer jobs gain little, and put more work at risk. */
const JOB_SECONDS = 60;
/** A phone stops counting whenever its owner looks at something else. */
const HANDHELD_JOB_SECONDS = 20;
/** At a low share of a core, a job may last up to this many times as long: it risks no more work. */
const MOST_STRETCH = 5;
/** A job that is twice as long counts more than twice as much: about 2 to this power. */
const GAIN_EXPONENT = 1.25;

export class RunLengths {
  /** @type {Map<string, number>} */
  #batches = new Map();

  /**
   * @param {Run} run
   * @param {number} withRests How many seconds it takes to count.
   * @param {number} share Of a core.
   */
  learn({ leases, bestJob }, withRests, share) {
    const seconds = withRests * Math.max(share, 1 / MOST_STRETCH);
    const [{ campaign, first, last }] = leases;
    const job = HANDHELD.matches ? HANDHELD_JOB_SECONDS : JOB_SECONDS;
    const inAJob = Math.round(leases.length * (job / seconds) ** GAIN_EXPONENT);
    // A short job is a wasteful one, so it is no reason to ask for less.
    const least = seconds < job ? (this.#batches.get(campaign) ?? 0) : 0;
    const best = Math.floor(bestJob / (last - first + 1));
    this.#batches.set(campaign, Math.max(Math.min(Math.max(inAJob, least), best), 1));
  }

  /**
   * The field `runs` of a request for a lease.
   * @param {Map<string, number>} mostBatches
   */
  within(mostBatches) {
    const allowed = [...this.#batches].map(([campaign, batches]) => [
      campaign,
      Math.min(batches, mostBatches.get(campaign) || batches),
    ]);
    return Object.fromEntries(allowed);
  }
}
