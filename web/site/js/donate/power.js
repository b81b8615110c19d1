// The battery, and keeping the screen awake. Each is missing in some browsers.

/** @typedef {EventTarget & {charging: boolean}} Battery */

/** @returns {Promise<Battery | null>} */
export async function findBattery() {
  const browser = /** @type {{getBattery?(): Promise<Battery>}} */ (navigator);
  return (await browser.getBattery?.().catch(() => null)) ?? null;
}

export class ScreenLock {
  /** It needs HTTPS, or localhost. */
  static isOffered = "wakeLock" in navigator;

  /** @type {Promise<WakeLockSentinel | null> | null} */
  #lock = null;
  #isWanted = false;

  constructor() {
    // The browser takes the lock away whenever the page is hidden.
    document.addEventListener("visibilitychange", () => this.want(this.#isWanted));
    // Safari refuses the lock without a gesture, and a phone that saves power refuses or ends it.
    for (const gesture of ["click", "keydown", "touchend"]) {
      addEventListener(gesture, () => this.#askAgain(), true);
    }
  }

  /** @param {boolean} isWanted */
  want(isWanted) {
    this.#isWanted = isWanted;
    if (isWanted && !document.hidden && ScreenLock.isOffered) {
      this.#lock ??= navigator.wakeLock.request("screen").catch(() => null);
    } else {
      this.#lock?.then((lock) => lock?.release());
      this.#lock = null;
    }
  }

  async #askAgain() {
    const request = this.#lock;
    const lock = await request;
    if (request !== this.#lock || (lock && !lock.released)) return;
    this.#lock = null;
    this.want(this.#isWanted);
  }
}
