// Waiting, for the work loop. A hidden tab's own timers may fire only once a minute, so a worker
// keeps the time. Nothing here reads the date, which the user can change.

const FIRST_DELAY_SECONDS = 1;
const LONGEST_DELAY_SECONDS = 60;
const LONGEST_RETRY_AFTER_SECONDS = 600;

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
      clearTimeout(standIn);
      sleepers.delete(id);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    // During an outage the alarm's script may not load.
    const standIn = setTimeout(wake, ms);
    sleepers.set(id, wake);
    signal?.addEventListener("abort", wake);
    (alarm ??= startAlarm()).postMessage({ id, ms });
  });
}

/**
 * Seconds to wait after some failures in a row. It doubles up to a cap, is never less than what
 * the server asked for, and is spread so that a crowd does not come back at once.
 * @param {number} failures
 * @param {number} retryAfter
 */
export function backOff(failures, retryAfter = 0) {
  const own = Math.min(FIRST_DELAY_SECONDS * 2 ** (failures - 1), LONGEST_DELAY_SECONDS);
  const asked = Math.min(retryAfter, LONGEST_RETRY_AFTER_SECONDS);
  return Math.max(own, asked) * (1 + Math.random() / 4);
}

function startAlarm() {
  const worker = new Worker(new URL("alarm.js", import.meta.url));
  worker.onmessage = ({ data: id }) => sleepers.get(id)?.();
  worker.onerror = () => (alarm = null);
  return worker;
}
