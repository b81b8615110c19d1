// Of the tabs that want to count, only the one that started last does. Each announces its rank
// every few seconds, so a tab that crashes or is frozen drops out as one that closes does. Web Locks
// could not do this, since they are missing on a plain-HTTP address.

import { sleep } from "../lib/clock.js";

const ANNOUNCE_SECONDS = 4;
const MOST_MISSED_ANNOUNCEMENTS = 4;

export class Tabs {
  #channel = new BroadcastChannel("loshu.tabs");
  #id = Math.random();
  /** 0 unless this tab wants to count. */
  #rank = 0;
  /** @type {Map<number, {rank: number, missed: number}>} */
  #rivals = new Map();
  #claim = new AbortController();
  #onChange;

  /** @param {{onChange(): void, onStoppedElsewhere(): void}} listener */
  constructor({ onChange, onStoppedElsewhere }) {
    this.#onChange = onChange;
    this.#channel.onmessage = ({ data: { id, rank, stopsAll } }) => {
      const isNew = !this.#rivals.has(id);
      if (rank > 0) this.#rivals.set(id, { rank, missed: 0 });
      else this.#rivals.delete(id);
      if (this.#rank === 0) return;
      if (isNew) this.#announce();
      if (stopsAll) onStoppedElsewhere();
      else onChange();
    };
  }

  get isOutranked() {
    return [...this.#rivals.values()].some(({ rank }) => rank > this.#rank);
  }

  /** Takes the counting over from any other tab. */
  async claim() {
    this.#claim.abort();
    const { signal } = (this.#claim = new AbortController());
    // The date orders tabs that have not heard of each other yet, and chance breaks a tie.
    const ranks = [...this.#rivals.values()].map(({ rank }) => rank + 1);
    this.#rank = Math.max(Date.now() / 1000, ...ranks) + Math.random() / 1000;
    // Browsers are slower to freeze a hidden tab that holds a lock. It guards nothing.
    const ended = new Promise((resolve) => signal.addEventListener("abort", resolve));
    navigator.locks?.request("loshu.counting", { mode: "shared" }, () => ended).catch(() => {});
    while (!signal.aborted) {
      this.#announce();
      await sleep(ANNOUNCE_SECONDS, signal);
      for (const [id, rival] of this.#rivals) {
        if (++rival.missed > MOST_MISSED_ANNOUNCEMENTS && this.#rivals.delete(id)) this.#onChange();
      }
    }
  }

  /** @param {boolean} isVisitorsWish Then no tab that stands by takes this one's place. */
  withdraw(isVisitorsWish) {
    if (this.#rank === 0) return;
    const stopsAll = isVisitorsWish && !this.isOutranked;
    this.#rank = 0;
    this.#claim.abort();
    this.#announce(stopsAll);
  }

  #announce(stopsAll = false) {
    this.#channel.postMessage({ id: this.#id, rank: this.#rank, stopsAll });
  }
}
