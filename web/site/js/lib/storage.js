// JSON values in localStorage. The keys and what they hold are a stored format, listed in
// docs/volunteers.md: a new shape takes a new prefix, and goes on reading this one.

const PREFIX = "loshu.v1.";
/** In sessionStorage. */
const NEXT_PAGE = `${PREFIX}reload`;
/** More characters than a volunteer's key takes, with name and team. */
const KEY_ROOM = 1000;

export class StorageFullError extends Error {
  constructor() {
    super("This browser's storage is full, so your key could not be kept. Free some space.");
  }
}

/**
 * What localStorage would not take, because it is blocked or full. It lasts as long as the tab.
 * @type {Map<string, unknown>}
 */
const unsaved = new Map();
let hasAskedToKeep = false;

/** What this tab's last page gave to `leaveForNextPage`, or null. */
export const noteFromLastPage = attempt(takeFromLastPage, null);

/**
 * @param {string} key
 * @returns {any} Null if there is nothing readable.
 */
export function load(key) {
  if (unsaved.has(key)) return unsaved.get(key);
  return attempt(() => JSON.parse(localStorage.getItem(PREFIX + key) ?? "null"), null);
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function save(key, value) {
  unsaved.set(key, value);
  writeUnsaved();
}

/** @param {string} key */
export function remove(key) {
  unsaved.delete(key);
  attempt(() => localStorage.removeItem(PREFIX + key), undefined);
  writeUnsaved();
}

/** @param {string} start */
export function keysStartingWith(start) {
  const saved = attempt(() => Object.keys(localStorage), [])
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length));
  return [...new Set([...saved, ...unsaved.keys()])].filter((key) => key.startsWith(start));
}

/** Asks the browser not to evict what is saved. It may say no, or not know the question. */
export function askToKeep() {
  if (hasAskedToKeep) return;
  hasAskedToKeep = true;
  navigator.storage?.persist?.().catch(() => {});
}

/** Whether all that is saved will outlast this tab. */
export function isDurable() {
  return attempt(() => Boolean(localStorage), false) && unsaved.size === 0;
}

/** Whether there is no room for a volunteer's key. Storage that the visitor blocks is not full. */
export function isFull() {
  try {
    localStorage.setItem(`${PREFIX}probe`, " ".repeat(KEY_ROOM));
    localStorage.removeItem(`${PREFIX}probe`);
    return false;
  } catch (error) {
    return error instanceof DOMException && error.name === "QuotaExceededError";
  }
}

/**
 * Leaves a note for the next page that this tab loads, along with what is unsaved.
 * @param {unknown} note
 * @returns {boolean} Whether the browser took it.
 */
export function leaveForNextPage(note) {
  const text = JSON.stringify({ note, unsaved: [...unsaved] });
  return attempt(() => (sessionStorage.setItem(NEXT_PAGE, text), true), false);
}

/** @returns {unknown} */
function takeFromLastPage() {
  const left = JSON.parse(sessionStorage.getItem(NEXT_PAGE) ?? "null");
  sessionStorage.removeItem(NEXT_PAGE);
  for (const [key, value] of left?.unsaved ?? []) save(key, value);
  return left?.note ?? null;
}

function writeUnsaved() {
  for (const [key, value] of unsaved) {
    attempt(() => {
      const text = JSON.stringify(value);
      localStorage.setItem(PREFIX + key, text);
      // Results must not take the room that a new key would need.
      if (text.length > KEY_ROOM && isFull()) localStorage.removeItem(PREFIX + key);
      else unsaved.delete(key);
    }, undefined);
  }
}

/**
 * @template T
 * @param {() => T} action
 * @param {T} fallback
 */
function attempt(action, fallback) {
  try {
    return action();
  } catch {
    return fallback;
  }
}
