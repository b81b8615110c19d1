// Waiting that works in a hidden tab. Such a tab's own timers may fire only once a minute, so a
// worker keeps the time. Nothing here reads the date, which the user can change.

/** @type {Map<number, () => void>} */
const sleepers = new Map();
let lastId = 0;
/** @type {Worker | null} */
let alarm = null;

/**
 * @param {number} seconds
 * @param {AbortSignal} [signal] Ends the sleep early, without an error.
 * @returns {Promise<void>}
 */
export function sleep(seconds, signal) {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const [id, ms] = [++lastId, seconds * 1000];
    const wake = () => {
      clearTimeout(fallback);
      sleepers.delete(id);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    // During an outage the alarm's script may not load.
    const fallback = setTimeout(wake, ms);
    sleepers.set(id, wake);
    signal?.addEventListener("abort", wake);
    (alarm ??= startAlarm()).postMessage({ id, ms });
  });
}

function startAlarm() {
  const worker = new Worker(new URL("alarm.js", import.meta.url));
  worker.onmessage = ({ data: id }) => sleepers.get(id)?.();
  worker.onerror = () => (alarm = null);
  return worker;
}
