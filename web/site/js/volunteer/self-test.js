// When a worker has to prove its arithmetic: before its first unit of a problem, every hour, and
// after the server has reported a wrong result.

/** @import { Problem } from "../lib/protocol.js" */
/** @import { CounterWorker } from "../worker/counter-worker.js" */

import { WorkerError } from "../worker/counter-worker.js";

const PASS_LASTS_MS = 3_600_000;

/** The worker got a known answer wrong. */
export class SelfTestError extends Error {}

export class SelfTests {
  /**
   * When each problem, by its JSON, last passed.
   * @type {Map<string, number>}
   */
  #passedAt = new Map();

  /** @param {Problem} [problem] */
  isDue(problem) {
    const passedAt = this.#passedAt.get(JSON.stringify(problem)) ?? -Infinity;
    return performance.now() - passedAt > PASS_LASTS_MS;
  }

  /**
   * @param {CounterWorker} worker
   * @param {Problem} [problem]
   */
  async run(worker, problem) {
    // Noted first, so that a wrong result that is reported meanwhile brings another test.
    this.#passedAt.set(JSON.stringify(problem), performance.now());
    await worker.selfTest(problem).catch((error) => {
      const isWrong = error instanceof WorkerError && error.kind === "failed";
      throw isWrong ? new SelfTestError(error.message) : error;
    });
  }

  forgetPasses() {
    this.#passedAt.clear();
  }
}
