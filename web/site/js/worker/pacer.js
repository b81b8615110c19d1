// Runs a count's steps, and rests between them so that the worker uses only its share of a core.

/** Timers are coarse, so shorter rests are saved up, and time overslept is made up for. */
const SLACK_MS = 20;
/** A step that seems longer than this had the machine's sleep in it. */
const LONGEST_STEP_MS = 2000;

export class Pacer {
  #share = 1;
  /** When the worker will have rested enough for the work so far. */
  #dueAt = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #rest;
  /**
   * Each step is a task of its own. The browser can then swap in optimised code or end the worker
   * at once, and a channel, unlike a timer, adds no delay.
   */
  #nextStep = new MessageChannel();
  #step;

  /** @param {() => boolean} step Works for a moment, and tells whether more is left. */
  constructor(step) {
    this.#step = step;
    this.#nextStep.port1.onmessage = () => this.#stepOrRest();
  }

  /** @param {number} share Above 0, and at most 1. */
  setShare(share) {
    this.#share = share;
  }

  /** @param {() => void} begin Does what comes before the steps, if there are any. */
  start(begin) {
    this.#timed(begin);
    clearTimeout(this.#rest);
    this.#nextStep.port2.postMessage(null);
  }

  #stepOrRest() {
    const rest = this.#dueAt - performance.now();
    if (rest > SLACK_MS) this.#rest = setTimeout(() => this.#stepOrRest(), rest);
    else if (this.#timed(this.#step)) this.#nextStep.port2.postMessage(null);
  }

  /**
   * @template T
   * @param {() => T} work
   */
  #timed(work) {
    const start = performance.now();
    const outcome = work();
    const spent = Math.min(performance.now() - start, LONGEST_STEP_MS);
    this.#dueAt = Math.max(this.#dueAt, start - SLACK_MS) + spent / this.#share;
    return outcome;
  }
}
