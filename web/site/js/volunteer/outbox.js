// Finished results. Each is saved first, and stays saved until the server has answered for it.

/** @import { Assignment } from "./leases.js" */

import { ApiError, request } from "../lib/api.js";
import * as storage from "../lib/storage.js";
import { backOff, sleep } from "./clock.js";
import { CLIENT_BUILD } from "./leases.js";

/** One key for each result, so that two tabs never overwrite each other's. */
const KEY_START = "result.";

/** @typedef {{lease: string, token: string, build: string, counts: string[]}} SavedResult */

export class Outbox {
  /**
   * Why results are held up, by their keys.
   * @type {Map<string, ApiError>}
   */
  #delays = new Map();
  #listener;

  /** @param {{onChange(): void, onStored(): void, onRefused(error: unknown): void}} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  get size() {
    return storage.keysStartingWith(KEY_START).length;
  }

  /** @returns {ApiError[]} One for each result that is held up. */
  get delays() {
    return [...this.#delays.values()];
  }

  /**
   * Resolves once the server has answered for the result.
   * @param {Assignment} assignment
   * @param {string[]} counts
   */
  send({ lease, token }, counts) {
    const key = KEY_START + lease.id;
    storage.save(key, { lease: lease.id, token, build: CLIENT_BUILD, counts });
    return this.#deliver(key);
  }

  /** Sends what earlier visits left. If another tab sends it too, the server stores it once. */
  sendSaved() {
    for (const key of storage.keysStartingWith(KEY_START)) this.#deliver(key);
  }

  /** @param {string} key */
  async #deliver(key) {
    /** @type {SavedResult | null} */
    const result = storage.load(key);
    for (let failures = 1; result; failures++) {
      const delay = await this.#put(result);
      if (!delay) break;
      this.#delays.set(key, delay);
      this.#listener.onChange();
      await sleep(backOff(failures, delay.retryAfter));
    }
    storage.remove(key);
    this.#delays.delete(key);
    this.#listener.onChange();
  }

  /**
   * @param {SavedResult} result
   * @returns {Promise<ApiError | null>} Why it has to be sent again, if it has to.
   */
  async #put({ lease, token, build, counts }) {
    try {
      await request("PUT", `/leases/${lease}/result`, { token, body: { counts, build } });
      this.#listener.onStored();
    } catch (error) {
      if (error instanceof ApiError && error.isTemporary) return error;
      this.#listener.onRefused(error);
    }
    return null;
  }
}
