// One tab counts at a time: the one whose Start was pressed last. A channel decides this, since
// Web Locks are missing on a plain-HTTP address.

export class TabClaim {
  #channel = new BroadcastChannel("loshu.counting");
  /** @type {(() => void) | null} */
  #release = null;

  /** @param {() => void} onTaken Is called when another tab starts to count. */
  constructor(onTaken) {
    this.#channel.onmessage = onTaken;
  }

  /** @param {boolean} counting */
  setCounting(counting) {
    if (counting === (this.#release !== null)) return;
    this.#release?.();
    this.#release = null;
    if (!counting) return;

    this.#channel.postMessage("started");
    const released = new Promise((resolve) => (this.#release = () => resolve(null)));
    // Browsers are slower to freeze a hidden tab that holds a lock. It guards nothing.
    navigator.locks?.request("loshu.counting", { mode: "shared" }, () => released).catch(() => {});
  }
}
