// How many workers the machine's memory allows, and how long their runs may be.

/** @import { Run } from "./run.js" */

import { sleep } from "../lib/clock.js";
import { uncapitalised } from "../lib/format.js";

/** A worker can need about 128 MiB, and the page takes at most a quarter of the memory. */
const WORKERS_PER_GIB = 2;
/** Browsers report more memory than this as this much. */
const MOST_REPORTED_GIB = 8;
/** By then, other programs may have freed some memory. */
const LIMIT_SECONDS = 3600;

/**
 * Half of the cores, or fewer where memory is short. Only Chromium's family tells how much there is.
 * @param {number} cores
 */
export function defaultWorkers(cores) {
  const gib = /** @type {{deviceMemory?: number}} */ (navigator).deviceMemory ?? Infinity;
  const fitting = gib < MOST_REPORTED_GIB ? gib * WORKERS_PER_GIB : Infinity;
  return Math.max(1, Math.floor(Math.min(cores / 2, fitting)));
}

/** What is given up, for an hour, after a worker has run out of memory. */
export class MemoryLimits {
  mostWorkers = Infinity;
  /**
   * The longest run of each campaign that has a limit. With 0, the campaign is left out.
   * @type {Map<string, number>}
   */
  mostBatches = new Map();
  /** @type {Map<string, string>} */
  #titles = new Map();
  #shortages = 0;
  #onLifted;

  /** @param {() => void} onLifted */
  constructor(onLifted) {
    this.#onLifted = onLifted;
  }

  /**
   * Gives up a worker. If it was the last, halves the runs of its campaign instead.
   * @param {number} workers How many were at work, with the one that failed.
   * @param {Run | null} run
   */
  async noteShortage(workers, run) {
    this.mostWorkers = workers > 1 ? workers - 1 : run ? Infinity : 1;
    if (workers === 1 && run) {
      const [{ campaign }] = run.leases;
      this.mostBatches.set(campaign, run.leases.length >> 1);
      this.#titles.set(campaign, uncapitalised(run.title));
    }
    const shortage = ++this.#shortages;
    await sleep(LIMIT_SECONDS);
    if (shortage !== this.#shortages) return;
    this.mostWorkers = Infinity;
    this.mostBatches.clear();
    this.#onLifted();
  }

  /** Words for the visitor, while anything is given up. */
  get note() {
    const measures = [
      ...[...this.mostBatches].map(([campaign, most]) => {
        const title = this.#titles.get(campaign);
        return most === 0 ? `leaves out ${title}` : `takes fewer batches of ${title} at a time`;
      }),
      this.mostWorkers < Infinity && `uses only ${this.mostWorkers} of your cores`,
    ].filter(Boolean);
    if (measures.length === 0) return null;
    return `A worker ran out of memory, so for an hour this page ${measures.join(", and ")}.`;
  }
}
