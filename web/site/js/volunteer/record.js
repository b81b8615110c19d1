// What the server has said of this volunteer's wrong results, and of a pause or a block.

/** @import { Me, Receipt } from "../lib/protocol.js" */

export class VolunteerRecord {
  /**
   * The server's words: what happened, what to try, and when a pause ends.
   * @type {string | null}
   */
  notice = null;
  isPaused = false;
  #isBlocked = false;
  #wrongResults = 0;
  #listener;

  /** @param {{onWrongResult(): void, onReadmitted(): void}} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /** @param {Me | Receipt} report */
  update(report) {
    const [wasBarred, wrongBefore] = [this.isPaused || this.#isBlocked, this.#wrongResults];
    [this.notice, this.#wrongResults] = [report.notice, report.wrong_results];
    if ("blocked" in report) {
      [this.isPaused, this.#isBlocked] = [Boolean(report.paused_until), report.blocked];
    }
    if (this.#wrongResults > wrongBefore) this.#listener.onWrongResult();
    if (wasBarred && !this.isPaused && !this.#isBlocked) this.#listener.onReadmitted();
  }
}
