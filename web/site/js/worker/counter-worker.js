// The page's handle on one worker that runs the WebAssembly module.

/** @import { Problem } from "../lib/protocol.js" */
/** @import { Counted, Description, Passed, Reply, Request } from "./messages.js" */

import { Watchdog } from "./watchdog.js";

/** @typedef {(fraction: number, newCounts: string[]) => void} OnProgress */

/** The module traps with "unreachable", and without a panic, only when it cannot allocate. */
const LACK_OF_MEMORY = /unreachable|out of memory|allocat/i;

export class WorkerError extends Error {
  /**
   * @param {"not-loaded" | "no-memory" | "crashed" | "failed"} kind Only "failed" is the module's
   *   own verdict. The others say nothing of the browser's arithmetic.
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    const isMemory = (kind === "failed" ? /out of memory/i : LACK_OF_MEMORY).test(message);
    this.kind = isMemory ? "no-memory" : kind;
  }
}

/** Takes one request at a time. */
export class CounterWorker {
  /** The vector instructions that it counts with. Known once a self-test has passed. */
  backend = "";
  #worker = new Worker(new URL("main.js", import.meta.url), { type: "module" });
  /** @type {(error: Error) => void} */
  #fail = () => {};
  #closed = false;
  #loaded = this.#reply("not-loaded");

  /**
   * @param {Problem} [problem] Tests the kernels that count it. Without one, a small order is counted.
   * @returns {Promise<Passed>}
   */
  async selfTest(problem) {
    const passed = await this.#ask({ type: "self-test", problem });
    // The two modules are made from one build, so only their loader can tell them apart.
    this.backend = ((await this.#loaded).isRelaxed ? "relaxed-" : "") + passed.backend;
    return passed;
  }

  /**
   * The most units of a problem that gain from being counted as one job.
   * @param {unknown} problem
   * @returns {Promise<number>} 0 if the counting core does not know it. A later server may have others.
   */
  async bestJob(problem) {
    return (await this.#ask({ type: "check", problem })).bestJob ?? 0;
  }

  /** @param {number} share Of a core, for the count in hand and those to come. */
  setShare(share) {
    const send = () => this.#worker.postMessage({ type: "pace", share });
    this.#loaded.then(send, () => {});
  }

  /**
   * @param {Problem} problem
   * @param {{first: number, last: number}} ids
   * @param {OnProgress} [onProgress]
   * @returns {Promise<Counted>}
   */
  count(problem, { first, last }, onProgress) {
    return this.#ask({ type: "count", problem, first, last }, onProgress);
  }

  /**
   * What a unit is, with a square chosen at random.
   * @param {Problem} problem
   * @param {number} id
   * @returns {Promise<Description>}
   */
  describe(problem, id) {
    return this.#ask({ type: "describe", problem, id, seed: Math.floor(Math.random() * 2 ** 32) });
  }

  /** Ends the worker. An open request fails, and so does any later one. */
  close() {
    this.#closed = true;
    this.#worker.terminate();
    this.#fail(new Error("the worker was closed"));
  }

  /**
   * @param {Request} request
   * @param {OnProgress} [onProgress]
   */
  async #ask(request, onProgress) {
    await this.#loaded;
    if (this.#closed) throw new Error("the worker was closed");
    this.#worker.postMessage(request);
    return this.#reply("crashed", onProgress);
  }

  /**
   * Waits for the worker's next message that is no report of progress.
   * @param {"not-loaded" | "crashed"} kind What an error or a hang is called.
   * @param {OnProgress} [onProgress]
   * @returns {Promise<any>}
   */
  #reply(kind, onProgress) {
    const watchdog = new Watchdog();
    return new Promise((resolve, reject) => {
      const fail = (message = "its script did not load") => reject(new WorkerError(kind, message));
      this.#fail = reject;
      watchdog.onHang = () => fail("it stopped making progress");
      this.#worker.onerror = (event) => {
        event.preventDefault();
        fail(event.message);
      };
      this.#worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) => {
        if (data.type === "progress") {
          watchdog.noteProgress(data.fraction);
          onProgress?.(data.fraction, data.counts);
        } else if (!("message" in data)) resolve(data);
        else if (data.type === "failed") reject(new WorkerError("failed", data.message));
        else fail(data.message);
      };
    }).finally(() => watchdog.stop());
  }
}
