// What this tab does between Start and Stop: it keeps the wanted number of slots at work.

/** @import { Run } from "./run.js" */

import { get, serverEvents } from "../lib/api.js";
import { plural, sentence } from "../lib/format.js";
import { fetchMe, watchIdentity } from "../lib/identity.js";
import { isDurable } from "../lib/storage.js";
import { LeaseSource } from "./leases.js";
import { MemoryLimits } from "./memory.js";
import { Outbox } from "./outbox.js";
import { VolunteerRecord } from "./record.js";
import { Slot } from "./slot.js";
import { Tabs } from "./tabs.js";
import { Upgrade, reloadsSoFar } from "./upgrade.js";

const LEAST_SHARE = 0.1;

export class Session {
  /**
   * Why the session ended, unless the visitor ended it here.
   * @type {string | null}
   */
  stopReason = null;
  /** Whether this tab was counting when it reloaded itself, and has not started again yet. */
  shouldResume = reloadsSoFar > 0;
  /** @type {Slot[]} */
  slots = [];
  squaresCounted = 0n;
  #isStarted = false;
  /**
   * The last trouble that the session outlived, or news of the visitor's identity.
   * @type {string | null}
   */
  #news = null;
  #workers = 0;
  #share = 1;
  #memory = new MemoryLimits(() => this.#reconcile());
  #leases = new LeaseSource(this.#memory);
  #tabs = new Tabs({
    onChange: () => this.#reconcile(),
    onStoppedElsewhere: () => this.#end("Counting was stopped in another tab."),
  });
  #upgrade = new Upgrade({
    wantsToCount: () => this.#isStarted,
    isIdle: () => this.slots.length === 0,
    onChange: () => this.#reconcile(),
  });
  #record = new VolunteerRecord({
    onWrongResult: () => this.slots.forEach((slot) => slot.retest()),
    onReadmitted: () => this.wake(),
  });
  #onChange;

  /** @param {{onChange(): void, onStored(): void}} listener */
  constructor({ onChange, onStored }) {
    this.#onChange = onChange;
    this.outbox = new Outbox({
      onChange,
      onStored: (receipt) => {
        this.#record.update(receipt);
        this.slots.filter((slot) => reasonOf(slot) === "unsent").forEach((slot) => slot.wake());
        onStored();
      },
      onRefused: (error) => this.#tell(`The server refused a result. ${sentence(error)}`),
    });
    watchIdentity({
      onNews: (news) => {
        this.outbox.retryHeld();
        this.#tell(news);
      },
      onMe: (me) => {
        this.#record.update(me);
        onChange();
      },
    });
    serverEvents.addEventListener("outdated", () => this.#upgrade.startIfNeeded());
    addEventListener("pagehide", () => this.#end(null));
    queueMicrotask(() => this.outbox.sendSaved());
  }

  /** In "standby" another tab counts, and this one takes its place when it closes. */
  get state() {
    if (this.#isStarted) return this.#tabs.isOutranked ? "standby" : "running";
    return this.slots.length > 0 ? "finishing" : "stopped";
  }

  /** The code of what holds the counting up, if anything does. */
  get waitingFor() {
    if (this.#upgrade.isReady) return "reloading";
    const reason = this.outbox.obstacle?.code ?? this.slots.map(reasonOf).find(Boolean) ?? null;
    return reason === "paused" && this.#record.isPaused ? "volunteer-paused" : reason;
  }

  /** All that the visitor should know, besides what is happening just now. */
  get notes() {
    const unsent = this.outbox.delayedResults;
    return [
      this.#record.notice,
      this.#news,
      this.#memory.note,
      this.#upgrade.isReady &&
        "The server was upgraded. This page sends the batches in hand, reloads, and goes on.",
      unsent > 0 && `Kept here until the server answers: ${plural(unsent, "finished result")}.`,
      !isDurable() &&
        "This browser lets us save nothing, so your credit and any unsent result end with this tab.",
    ].filter((note) => typeof note === "string");
  }

  start() {
    [this.#isStarted, this.shouldResume] = [true, false];
    this.stopReason = this.#news = null;
    this.#tabs.claim();
    this.#upgrade.startIfNeeded();
    this.#reconcile();
  }

  /** @param {number} workers With 0, the session rests without ending. */
  setWorkers(workers) {
    this.#workers = workers;
    this.#reconcile();
  }

  /** @param {number} share Of a core, for each worker: from 0.1 to 1. It applies at once. */
  setShare(share) {
    this.#share = Math.min(Math.max(share, LEAST_SHARE), 1) || 1;
    for (const slot of this.slots) slot.setShare(this.#share);
  }

  /**
   * From the next lease on, this campaign comes first whenever it has work.
   * @param {string | null} name Null leaves the order to the server.
   */
  setCampaign(name) {
    if (this.#leases.prefer(name)) this.wake();
  }

  /** Has waiting slots ask for work now. */
  wake() {
    for (const slot of this.slots) slot.wake();
  }

  /** The visitor's Stop, once the batches in hand are counted and sent. */
  finish() {
    this.#tabs.withdraw(true);
    this.#isStarted = false;
    this.#reconcile();
  }

  /** The visitor's Stop, at once. Results that are already finished are still sent. */
  stop() {
    this.#tabs.withdraw(true);
    this.#end(null);
  }

  /** @param {string | null} reason */
  #end(reason) {
    this.#tabs.withdraw(false);
    [this.#isStarted, this.stopReason] = [false, reason];
    this.#leases.handBack();
    for (const slot of this.slots.splice(0)) slot.abort();
    this.#onChange();
  }

  get #wantedSlots() {
    const mayCount = this.state === "running" && !this.#upgrade.isReady;
    return mayCount ? Math.min(this.#workers, this.#memory.mostWorkers) : 0;
  }

  #reconcile() {
    // A tab that closed or crashed may have left results, and this one may not reload for weeks.
    if (this.state === "running") this.outbox.sendSaved();
    const wanted = this.#wantedSlots;
    this.slots.forEach((slot, index) => slot.setRetiring(index >= wanted));
    while (this.slots.length < wanted) this.#addSlot();
    this.#onChange();
  }

  async #addSlot() {
    const slot = new Slot(this.#leases, this.outbox, {
      onChange: this.#onChange,
      onCounted: (squares) => (this.squaresCounted += squares),
      onWaiting: (reason) => askWhy(reason).catch(() => {}),
      onTrouble: (words) => this.#tell(words),
      onNoMemory: (run) => this.#noteShortage(slot, run),
    });
    slot.setShare(this.#share);
    this.slots.push(slot);
    try {
      await slot.work();
      this.slots = this.slots.filter((other) => other !== slot);
      this.#reconcile();
    } catch (error) {
      this.#end(`This browser failed the self-test, so it cannot take part. ${sentence(error)}`);
    }
  }

  /**
   * @param {Slot} slot It has run out of memory, so it is the first to retire.
   * @param {Run | null} run
   */
  #noteShortage(slot, run) {
    const wanted = this.#wantedSlots;
    if (this.slots.indexOf(slot) >= wanted) return;
    this.#memory.noteShortage(wanted, run);
    this.slots.splice(wanted - 1, 0, ...this.slots.splice(this.slots.indexOf(slot), 1));
    this.#reconcile();
  }

  /** @param {string} news */
  #tell(news) {
    this.#news = news;
    this.#onChange();
  }
}

/**
 * A hidden tab does not poll, so it would learn neither the cause of a pause or a block, nor of the
 * upgrade that took the worker's files away. The answers reach the session's listeners.
 * @param {string} reason
 */
async function askWhy(reason) {
  if (reason === "paused" || reason === "blocked") await fetchMe();
  if (reason === "not-loaded") await get("/campaigns");
}

/** @param {Slot} slot */
function reasonOf({ activity }) {
  return activity.state === "waiting" ? activity.reason : null;
}
