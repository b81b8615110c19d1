// What the visitor has chosen, and which questions they have answered. Tabs share it.

import * as storage from "../lib/storage.js";
import { defaultWorkers } from "../volunteer/memory.js";

const KEY = "settings";

export const CORES = navigator.hardwareConcurrency || 2;

const DEFAULTS = {
  workers: defaultWorkers(CORES),
  /** Percent of a core, for each worker. */
  cpu: 100,
  /** Empty leaves the choice to the server. */
  campaign: "",
  autoStart: false,
  finishFirst: false,
  pauseOnBattery: false,
  keepAwake: false,
  /** The ID of the volunteer who wants no name. */
  namelessId: 0,
  /** The last characters of the key that the visitor has a copy of. */
  keySaved: "",
};

/** @typedef {typeof DEFAULTS} Settings */

/** @returns {Settings} A saved value of the wrong type gives way to its default. */
export function settings() {
  const saved = storage.load(KEY) ?? {};
  const usable = Object.entries(DEFAULTS).map(([name, usual]) => [
    name,
    typeof saved[name] === typeof usual ? saved[name] : usual,
  ]);
  return Object.fromEntries(usable);
}

/** @param {Partial<Settings>} changes */
export function remember(changes) {
  storage.save(KEY, { ...settings(), ...changes });
}
