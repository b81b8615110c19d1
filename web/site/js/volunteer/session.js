// What this tab does between Start and Stop: it keeps the wanted number of slots at work.

import { sentence } from "../lib/format.js";
import { Outbox } from "./outbox.js";
import { Slot } from "./slot.js";

export class Session {
  /** @type {"stopped" | "running" | "finishing"} */
  state = "stopped";
  /**
   * Why the session ended, unless the visitor ended it.
   * @type {string | null}
   */
  stopReason = null;
  /**
   * The last mishap, which the session outlived.
   * @type {string | null}
   */
  mishap = null;
  /** @type {Slot[]} */
  slots = [];
  squaresCounted = 0n;
  #workers = 0;
  #onChange;

  /** @param {{onChange(): void, onStored(): void}} listener */
  constructor({ onChange, onStored }) {
    this.#onChange = onChange;
    this.outbox = new Outbox({
      onChange,
      onStored,
      onRefused: (error) => this.#note(`The server refused a result. ${sentence(error)}`),
    });
  }

  start() {
    this.state = "running";
    this.stopReason = this.mishap = null;
    this.#reconcile();
  }

  /** @param {number} workers With 0, the session rests without ending. */
  setWorkers(workers) {
    this.#workers = workers;
    this.#reconcile();
  }

  /** Has waiting slots ask for work now. */
  wake() {
    for (const slot of this.slots) slot.wake();
  }

  /**
   * Ends once the batches in hand are counted and sent.
   * @param {string | null} reason
   */
  finish(reason = null) {
    if (this.state !== "running") return;
    this.state = "finishing";
    this.stopReason = reason;
    this.#reconcile();
  }

  /**
   * Ends now. Results that are already finished are still sent.
   * @param {string | null} reason
   */
  stop(reason = null) {
    for (const slot of this.slots.splice(0)) slot.abort();
    this.state = "stopped";
    this.stopReason = reason;
    this.#onChange();
  }

  #reconcile() {
    const wanted = this.state === "running" ? this.#workers : 0;
    this.slots.forEach((slot, index) => slot.setRetiring(index >= wanted));
    while (this.slots.length < wanted) this.#addSlot();
    if (this.state === "finishing" && this.slots.length === 0) this.state = "stopped";
    this.#onChange();
  }

  async #addSlot() {
    const slot = new Slot(this.outbox, {
      onChange: this.#onChange,
      onCounted: (squares) => (this.squaresCounted += squares),
      onCrash: (error) => this.#note(`A worker crashed and was replaced. ${sentence(error)}`),
    });
    this.slots.push(slot);
    try {
      await slot.run();
      this.slots = this.slots.filter((other) => other !== slot);
      this.#reconcile();
    } catch (error) {
      this.stop(sentence(error));
    }
  }

  /** @param {string} mishap */
  #note(mishap) {
    this.mishap = mishap;
    this.#onChange();
  }
}
