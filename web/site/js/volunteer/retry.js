// How long to wait before trying again. `loshu work` waits alike: both are tested against
// crates/protocol/tests/volunteer-cases.json.

const LONGEST_RETRY_AFTER_SECONDS = 900;

/**
 * Seconds to wait after some failures in a row. It doubles from one second, is never less than what
 * the server asked for, and is spread so that a crowd does not come back at once.
 * @param {number} failures
 * @param {number} retryAfter
 * @param {number} longest Where the doubling ends.
 */
export function backOff(failures, retryAfter = 0, longest = 60) {
  const own = Math.min(2 ** (failures - 1), longest) * (1 - Math.random() / 2);
  const asked = Math.min(retryAfter, LONGEST_RETRY_AFTER_SECONDS) * (1 + Math.random() / 4);
  return Math.max(own, asked);
}

/**
 * For a failure that may last, and is not worth a try every minute.
 * @param {number} failures
 * @param {number} retryAfter
 */
export function longBackOff(failures, retryAfter = 0) {
  return backOff(failures, retryAfter, 600);
}
