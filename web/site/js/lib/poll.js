// Keeps what a page shows up to date. Counting does not depend on this.

const SHORTEST_GAP_MS = 1000;
const CACHE_LIFE_MS = 60_000;

/** @type {Map<string, {version: string, at: number, value: any}>} */
const cache = new Map();

/**
 * Runs `refresh` now, and again every few seconds while the tab can be seen.
 * @param {() => Promise<void>} refresh
 * @param {(error: unknown) => void} onOutcome Is given null after a success.
 * @param {number} seconds
 * @returns {() => void} Brings the next run forward.
 */
export function poll(refresh, onOutcome, seconds = 4) {
  let hurry = () => {};
  const pause = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));
  document.addEventListener("visibilitychange", () => hurry());

  (async () => {
    for (;;) {
      const hurried = new Promise((resolve) => (hurry = () => resolve(null)));
      await refresh().then(() => onOutcome(null), onOutcome);
      await pause(SHORTEST_GAP_MS);
      await Promise.race([hurried, pause(seconds * 1000 - SHORTEST_GAP_MS)]);
      while (document.hidden) await new Promise((resolve) => (hurry = () => resolve(null)));
    }
  })();
  return () => hurry();
}

/**
 * Wraps `load` so that a slow, older call cannot overwrite what a newer one shows.
 * @template {unknown[]} Arguments
 * @template T
 * @param {(...parameters: Arguments) => Promise<T>} load
 * @param {(loaded: T) => void} show
 * @returns {(...parameters: Arguments) => Promise<void>}
 */
export function latestOnly(load, show) {
  let latest = 0;
  return async (...parameters) => {
    const call = ++latest;
    try {
      const loaded = await load(...parameters);
      if (call === latest) show(loaded);
    } catch (error) {
      if (call === latest) throw error;
    }
  };
}

/**
 * Calls `load` again only if `version` has changed, or after a minute.
 * @template T
 * @param {string} key
 * @param {unknown[]} version
 * @param {() => Promise<T>} load
 * @returns {Promise<T>}
 */
export async function cached(key, version, load) {
  const last = cache.get(key);
  const isFresh = last?.version === String(version) && performance.now() - last.at < CACHE_LIFE_MS;
  if (isFresh) return last.value;
  const value = await load();
  cache.set(key, { version: String(version), at: performance.now(), value });
  return value;
}
