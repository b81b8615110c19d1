// One spare worker, which says what the units in hand are while the others count them.

/** @import { Problem } from "../lib/protocol.js" */

import { CounterWorker } from "../worker/counter-worker.js";

/** @type {CounterWorker | null} */
let worker = null;
/** @type {Promise<unknown>} A worker takes one request at a time. */
let queue = Promise.resolve();

/**
 * @param {Problem} problem
 * @param {number} id
 */
export function describe(problem, id) {
  const ours = (worker ??= new CounterWorker());
  const description = queue.then(() => ours.describe(problem, id));
  queue = description.catch(() => worker === ours && closeDescriber());
  return description;
}

/** The next request starts another worker. */
export function closeDescriber() {
  worker?.close();
  worker = null;
}
