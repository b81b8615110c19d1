// One worker's loop: lease a run of batches, and count it while its results and the request for
// the next run are on their way. Only a failed self-test ends it: all else is tried again.

/** @import { Problem } from "../lib/protocol.js" */
/** @import { LeaseSource } from "./leases.js" */
/** @import { Outbox } from "./outbox.js" */
/** @import { Run } from "./run.js" */

import { ApiError } from "../lib/api.js";
import { sleep } from "../lib/clock.js";
import { sentence } from "../lib/format.js";
import { StorageFullError } from "../lib/storage.js";
import { CounterWorker, WorkerError } from "../worker/counter-worker.js";
import { buildName } from "./build-name.js";
import { backOff, longBackOff } from "./retry.js";
import { countRun } from "./run.js";
import { SelfTestError, SelfTests } from "./self-test.js";

/** The next run is leased this long before a job ends, so that no core waits for the network. */
const LEAD_SECONDS = 4;
/** Before this share of a job is done, its pace says little. */
const FIRST_RELIABLE_FRACTION = 0.1;
/** While results pile up, work is asked for only this often. */
const BACKLOG_SECONDS = 600;

/**
 * @typedef {{state: "testing" | "asking" | "sending"}
 *   | {state: "counting", run: Run, fraction: number, seconds: number}
 *   | {state: "waiting", reason: string}} Activity
 */

/**
 * @typedef {object} Listener
 * @property {() => void} onChange
 * @property {(squares: bigint) => void} onCounted
 * @property {(reason: string) => void} onWaiting
 * @property {(words: string) => void} onTrouble
 * @property {(run: Run | null) => void} onNoMemory
 */

export class Slot {
  /** @type {Activity} */
  activity = { state: "testing" };
  /** @type {CounterWorker | null} */
  #worker = null;
  #selfTests = new SelfTests();
  /**
   * The run that this worker has, or last had.
   * @type {Run | null}
   */
  #run = null;
  /**
   * The run that was asked for ahead of time, or null if there was none to be had.
   * @type {Promise<Run | null> | null}
   */
  #next = null;
  /**
   * Resolves once the last run's results no longer have to be waited for.
   * @type {Promise<unknown> | null}
   */
  #sending = null;
  #retiring = false;
  #aborted = false;
  #waiting = new AbortController();
  /** Each of these counts how often it has happened in a row. */
  #failedRequests = 0;
  #crashes = 0;
  #share = 1;
  #leases;
  #outbox;
  #listener;

  /**
   * @param {LeaseSource} leases
   * @param {Outbox} outbox
   * @param {Listener} listener
   */
  constructor(leases, outbox, listener) {
    this.#leases = leases;
    this.#outbox = outbox;
    this.#listener = listener;
  }

  /** Resolves once retired or aborted. Rejects if the self-test fails. */
  async work() {
    try {
      while (!this.#retiring) {
        await this.#countNextRun().catch((error) => this.#recover(error));
        if (!this.#retiring) continue;
        this.#handBackNext();
        if (!this.#aborted) await this.#finishSending();
      }
    } finally {
      this.#handBackNext();
      this.#worker?.close();
    }
  }

  /**
   * A retiring slot finishes its run, and takes no other.
   * @param {boolean} retiring
   */
  setRetiring(retiring) {
    this.#retiring = retiring;
    if (retiring) this.wake();
  }

  /** @param {number} share Of a core. */
  setShare(share) {
    this.#share = share;
    this.#worker?.setShare(share);
  }

  /** Cuts a wait short. */
  wake() {
    this.#waiting.abort();
  }

  /** Runs the self-test as soon as the worker is idle. */
  retest() {
    this.#selfTests.forgetPasses();
    this.wake();
  }

  /** Frees the CPU now. */
  abort() {
    this.#aborted = true;
    this.setRetiring(true);
    this.#worker?.close();
  }

  async #countNextRun() {
    const worker = (this.#worker ??= new CounterWorker());
    worker.setShare(this.#share);
    await this.#testIfDue(worker, this.#run?.problem);
    const offer = (await this.#takeNext()) ?? (await this.#takeNow(worker));
    this.#failedRequests = 0;
    if (!offer) return;
    if ("reason" in offer) return this.#wait(offer.reason, backOff(1, offer.retryAfter));
    this.#run = offer;
    try {
      await this.#testIfDue(worker, offer.problem);
      await this.#count(worker, offer);
    } finally {
      this.#leases.handBack([offer]);
    }
    this.#crashes = 0;
  }

  /**
   * @param {CounterWorker} worker
   * @param {Problem} [problem]
   */
  async #testIfDue(worker, problem) {
    if (!this.#selfTests.isDue(problem)) return;
    this.#report({ state: "testing" });
    await this.#selfTests.run(worker, problem);
  }

  #takeNext() {
    const next = this.#next;
    this.#next = null;
    return next;
  }

  /** @param {CounterWorker} worker */
  async #takeNow(worker) {
    // Results must not pile up where only they fail to get through.
    await this.#finishSending();
    if (this.#outbox.hasBacklog) await this.#wait("unsent", BACKLOG_SECONDS);
    if (this.#retiring) return null;
    if (this.activity.state !== "waiting") this.#report({ state: "asking" });
    return this.#leases.take(buildName(worker.backend), worker);
  }

  /**
   * Whatever goes wrong here is met again, and dealt with, when the worker is idle.
   * @param {string} build
   */
  #askAhead(build) {
    if (this.#next || this.#retiring || this.#outbox.obstacle || this.#outbox.hasBacklog) return;
    this.#next = this.#leases.take(build).then(
      (offer) => ("leases" in offer ? offer : null),
      () => null,
    );
  }

  #handBackNext() {
    this.#takeNext()?.then((run) => run && this.#leases.handBack([run]));
  }

  #finishSending() {
    if (this.activity.state === "counting") this.#report({ state: "sending" });
    return this.#sending;
  }

  /**
   * @param {CounterWorker} worker
   * @param {Run} run
   */
  async #count(worker, run) {
    const startedAt = performance.now();
    const elapsed = () => (performance.now() - startedAt) / 1000;
    const onProgress = (/** @type {number} */ fraction) => {
      const seconds = elapsed();
      this.#report({ state: "counting", run, fraction, seconds });
      const whole = seconds / fraction;
      if (fraction < FIRST_RELIABLE_FRACTION || whole - seconds > LEAD_SECONDS) return;
      this.#leases.runLengths.learn(run, whole, this.#share);
      this.#askAhead(run.build);
    };
    onProgress(0);
    const { squares, sent } = await countRun(worker, run, this.#outbox, onProgress);
    this.#leases.runLengths.learn(run, elapsed(), this.#share);
    this.#sending = sent;
    this.#listener.onCounted(squares);
  }

  /** @param {unknown} error */
  async #recover(error) {
    if (this.#aborted) return;
    if (error instanceof SelfTestError) throw error;
    this.#handBackNext();
    if (error instanceof StorageFullError) {
      return this.#wait("storage-full", backOff(++this.#failedRequests));
    }
    if (error instanceof ApiError) return this.#waitAfterRefusal(error);

    const run = this.#run;
    this.#worker?.close();
    this.#worker = this.#run = null;
    this.#selfTests.forgetPasses();
    const kind = error instanceof WorkerError ? error.kind : "crashed";
    if (kind === "not-loaded") return this.#wait(kind, backOff(++this.#failedRequests));
    if (kind === "no-memory") this.#listener.onNoMemory(run);
    else this.#listener.onTrouble(`A worker crashed and was replaced. ${sentence(error)}`);
    return this.#wait(kind === "no-memory" ? kind : "crashed", longBackOff(++this.#crashes));
  }

  /** @param {ApiError} error */
  #waitAfterRefusal(error) {
    const failures = ++this.#failedRequests;
    if (error.isTemporary || error.isUnknownToken) {
      return this.#wait(error.code, backOff(failures, error.retryAfter));
    }
    // The admin may lift a block, or bring a build that is not void.
    const reason = error.code === "blocked" ? error.code : "refused";
    if (reason === "refused") this.#listener.onTrouble(`The server says: ${sentence(error)}`);
    return this.#wait(reason, longBackOff(failures));
  }

  /**
   * @param {string} reason
   * @param {number} seconds
   */
  async #wait(reason, seconds) {
    if (this.#retiring) return;
    this.#waiting = new AbortController();
    this.#report({ state: "waiting", reason });
    this.#listener.onWaiting(reason);
    await sleep(seconds, this.#waiting.signal);
  }

  /** @param {Activity} activity */
  #report(activity) {
    this.activity = activity;
    this.#listener.onChange();
  }
}
