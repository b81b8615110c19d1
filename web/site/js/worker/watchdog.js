// Notices a worker that hangs. It counts ticks and reads no clock, so the hours in which the
// machine slept, or the tab was frozen, are not held against the worker.

import { sleep } from "../lib/clock.js";

const TICK_SECONDS = 5;
/** At the lowest share of a core, a worker may rest for 20 seconds between two reports. */
const MOST_SILENT_TICKS = 12;
/** For a worker that goes on reporting the same fraction. */
const MOST_TICKS_WITHOUT_ADVANCE = 120;

export class Watchdog {
  onHang = () => {};
  #silentTicks = 0;
  #ticksWithoutAdvance = 0;
  #fraction = 0;
  #stopped = new AbortController();

  constructor() {
    this.#watch();
  }

  /** @param {number} fraction Of the job. */
  noteProgress(fraction) {
    this.#silentTicks = 0;
    if (fraction !== this.#fraction) this.#ticksWithoutAdvance = 0;
    this.#fraction = fraction;
  }

  stop() {
    this.#stopped.abort();
  }

  async #watch() {
    while (
      this.#silentTicks++ < MOST_SILENT_TICKS &&
      this.#ticksWithoutAdvance++ < MOST_TICKS_WITHOUT_ADVANCE
    ) {
      await sleep(TICK_SECONDS, this.#stopped.signal);
      if (this.#stopped.signal.aborted) return;
    }
    this.onHang();
  }
}
