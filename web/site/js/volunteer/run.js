// Counts a run of batches as one job, and sends each batch as soon as its answers are ready.

/** @import { Lease, Problem } from "../lib/protocol.js" */
/** @import { CounterWorker } from "../worker/counter-worker.js" */
/** @import { Outbox } from "./outbox.js" */

import { ApiError, request } from "../lib/api.js";
import { sleep } from "../lib/clock.js";
import { backOff } from "./retry.js";

/**
 * @typedef {object} Run
 * @property {string} title Of its campaign.
 * @property {Problem} problem
 * @property {number} bestJob The most units that gain from being counted as one job.
 * @property {Lease[]} leases On consecutive batches.
 * @property {Lease[]} unfinished The leases that have no result, and are not handed back.
 * @property {string} token
 * @property {string} build
 */

/**
 * @param {CounterWorker} worker
 * @param {Run} run
 * @param {Outbox} outbox
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<{squares: bigint, sent: Promise<unknown>}>} For `sent`, see `Outbox.send`.
 */
export async function countRun(worker, run, outbox, onProgress) {
  const { problem, leases, unfinished, token, build } = run;
  const ids = { first: leases[0].first, last: leases[leases.length - 1].last };
  const ended = new AbortController();
  for (const lease of leases) keepLease(lease, run, ended.signal);
  /** @type {Promise<void>[]} */
  const deliveries = [];
  /** @param {string[]} ready The answers for the first of the run's IDs. */
  const sendWhatIsReady = (ready) => {
    while (unfinished.length > 0 && unfinished[0].last - ids.first < ready.length) {
      const [{ id, first, last }] = unfinished.splice(0, 1);
      const counts = ready.slice(first - ids.first, last - ids.first + 1);
      deliveries.push(outbox.send({ lease: id, token, build, counts }));
    }
  };

  /** @type {string[]} */
  let ready = [];
  try {
    const { counts, subtotal = 0 } = await worker.count(problem, ids, (fraction, newCounts) => {
      ready = ready.concat(newCounts);
      sendWhatIsReady(ready);
      onProgress(fraction);
    });
    sendWhatIsReady(counts);
    return { squares: BigInt(subtotal), sent: Promise.all(deliveries) };
  } finally {
    ended.abort();
  }
}

/**
 * Renews a lease while it is unfinished, or until it is over. A late result is still welcome.
 * @param {Lease} lease
 * @param {Run} run
 * @param {AbortSignal} ended
 */
async function keepLease(lease, { token, unfinished }, ended) {
  let wait = lease.expires_in / 2;
  for (let failures = 0; ;) {
    await sleep(wait, ended);
    if (ended.aborted || !unfinished.includes(lease)) return;
    try {
      const { body } = await request("POST", `/leases/${lease.id}/renew`, { token });
      [wait, failures] = [Math.max(body.expires_in, 1) / 2, 0];
    } catch (error) {
      if (!(error instanceof ApiError && error.isTemporary)) return;
      wait = backOff(++failures, error.retryAfter);
    }
  }
}
