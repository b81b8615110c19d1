// What the server has said of this volunteer's wrong results, and of a pause or a block.

/**
 * A receipt, or the answer of `/volunteers/me`. Only that one tells of a pause or a block.
 * @typedef {object} Report
 * @property {string} [standing]
 * @property {number} [wrong_results]
 * @property {string | null} [notice]
 * @property {number | null} [paused_until]
 * @property {boolean} [blocked]
 */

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

  /** @param {Report} report */
  update({ wrong_results: wrongResults = 0, notice = null, paused_until: pausedUntil, blocked }) {
    const [wasBarred, wrongBefore] = [this.isPaused || this.#isBlocked, this.#wrongResults];
    [this.notice, this.#wrongResults] = [notice, wrongResults];
    if (blocked !== undefined) [this.isPaused, this.#isBlocked] = [Boolean(pausedUntil), blocked];
    if (wrongResults > wrongBefore) this.#listener.onWrongResult();
    if (wasBarred && !this.isPaused && !this.#isBlocked) this.#listener.onReadmitted();
  }
}
