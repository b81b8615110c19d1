// Finished results. Each is saved first, and stays saved until the server has answered for it.

/** @import { Receipt } from "../lib/protocol.js" */

import { ApiError, request } from "../lib/api.js";
import { sleep } from "../lib/clock.js";
import * as storage from "../lib/storage.js";
import { longBackOff } from "./retry.js";

/** One key for each result, so that two tabs never overwrite each other's. */
const KEY_START = "result.";
/** How often a held result is tried, unless the visitor's identity changes first. */
const HELD_RETRY_SECONDS = 600;
/** After this many failures, the counting no longer waits for a result. */
const TRIES_TO_WAIT_FOR = 3;
/** So many results that fail, with none getting through, are a backlog. */
const BACKLOG = 100;

/** @typedef {{lease: string, token: string, build: string, counts: string[]}} SavedResult */
/** @typedef {{onChange(): void, onStored(receipt: Receipt): void, onRefused(error: unknown): void}} Listener */

export class Outbox {
  /**
   * The keys of the results that this tab is sending, at a first try or a later one.
   * @type {Set<string>}
   */
  #sending = new Set();
  /**
   * The results that are being tried again, by their keys.
   * @type {Map<string, {error: ApiError, failures: number}>}
   */
  #delayed = new Map();
  /**
   * The results that wait for the database that knows their token, each with its alarm.
   * @type {Map<string, AbortController>}
   */
  #held = new Map();
  #failedSinceStored = 0;
  #listener;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /** The results that are on their way, without those that the server may never take. */
  get size() {
    const isStuck = (/** @type {string} */ key) =>
      this.#held.has(key) || (this.#delayed.get(key)?.failures ?? 0) >= TRIES_TO_WAIT_FOR;
    return storage.keysStartingWith(KEY_START).filter((key) => !isStuck(key)).length;
  }

  get delayedResults() {
    return this.#delayed.size;
  }

  get hasBacklog() {
    return Math.min(this.#failedSinceStored, this.#delayed.size) >= BACKLOG;
  }

  /** Why a result that the counting still waits for is delayed, if one is. */
  get obstacle() {
    return [...this.#delayed.values()].find(({ failures }) => failures < TRIES_TO_WAIT_FOR)?.error;
  }

  /**
   * @param {SavedResult} result
   * @returns {Promise<void>} Once the server has answered for it, or the first few tries have failed.
   */
  send(result) {
    const key = KEY_START + result.lease;
    storage.save(key, result);
    storage.askToKeep();
    return new Promise((resolve) => this.#deliver(key, resolve).then(resolve));
  }

  /** Sends what earlier visits and other tabs left. The server stores a result only once. */
  sendSaved() {
    for (const key of storage.keysStartingWith(KEY_START)) {
      if (!this.#sending.has(key) && !this.#held.has(key)) this.#deliver(key);
    }
  }

  /** Tries the held results now, since their database may be back. */
  retryHeld() {
    for (const alarm of this.#held.values()) alarm.abort();
  }

  /**
   * @param {string} key
   * @param {() => void} [onOverdue]
   */
  async #deliver(key, onOverdue) {
    this.#sending.add(key);
    /** @type {SavedResult | null} */
    const result = storage.load(key);
    let error = result && (await this.#put(result));
    for (let failures = 1; result && error?.isTemporary; failures++) {
      this.#delayed.set(key, { error, failures });
      if (failures === 1) this.#failedSinceStored++;
      if (failures === TRIES_TO_WAIT_FOR) onOverdue?.();
      this.#listener.onChange();
      await sleep(longBackOff(failures, error.retryAfter));
      error = await this.#put(result);
    }
    this.#sending.delete(key);
    this.#delayed.delete(key);
    if (error) this.#hold(key);
    else storage.remove(key);
    this.#listener.onChange();
  }

  /** @param {string} key */
  async #hold(key) {
    const alarm = new AbortController();
    this.#held.set(key, alarm);
    await sleep(HELD_RETRY_SECONDS, alarm.signal);
    this.#held.delete(key);
    this.#deliver(key);
  }

  /**
   * @param {SavedResult} result
   * @returns {Promise<ApiError | null>} Why it has to be sent again, if it has to.
   */
  async #put({ lease, token, build, counts }) {
    try {
      const options = { token, body: { counts, build } };
      const { body: receipt } = await request("PUT", `/leases/${lease}/result`, options);
      this.#failedSinceStored = 0;
      this.#listener.onStored(receipt);
    } catch (error) {
      if (error instanceof ApiError && (error.isTemporary || error.isUnknownToken)) return error;
      this.#listener.onRefused(error);
    }
    return null;
  }
}
