// Numbers, times and errors as people read them.

const whole = new Intl.NumberFormat("en");
const rough = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const recentMoments = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});
const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "long" });
const utcDays = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** @type {[string, number][]} */
const SPANS = [
  ["year", 365.25 * 86_400],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/**
 * Every digit is kept, also of a decimal string beyond 2^53.
 * @param {number | bigint | string} value
 */
export function number(value) {
  return whole.format(BigInt(value));
}

/**
 * Groups the digits of the long whole numbers in a text of the server's.
 * @param {string} text
 */
export function withGroupedDigits(text) {
  return text.replace(/(?<![\w.])\d{4,}\b/g, number);
}

/** @param {number} value */
export function roughly(value) {
  return rough.format(value);
}

/**
 * A few digits, with a power of ten where that is shorter: 1.82 · 10²⁷.
 * @param {number} value
 */
export function scientific(value, digits = 3) {
  const size = Math.abs(value);
  if (size < 1e6 && (size >= 1e-3 || size === 0)) {
    return value.toLocaleString("en", { maximumSignificantDigits: digits });
  }
  const [first, power] = value.toExponential(digits - 1).split("e");
  const raised = [...String(Number(power))].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻");
  return `${first}\u00a0·\u00a010${raised.join("")}`;
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} many
 */
export function plural(count, one, many = `${one}s`) {
  return `${number(count)} ${count === 1 ? one : many}`;
}

/** @param {number} count */
export function batches(count) {
  return plural(count, "batch", "batches");
}

/**
 * Rounded down, so that 100% means all.
 * @param {number} part
 * @param {number} all
 */
export function percent(part, all) {
  const hundredths = Math.floor((part * 10_000) / all);
  return part > 0 && hundredths === 0 ? "under 0.01%" : `${hundredths / 100}%`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const [name, length] = SPANS.find(([, length]) => seconds >= 2 * length) ?? ["second", 1];
  return plural(Math.round(seconds / length), name);
}

/**
 * As short as a figure has to be: 40 s, 12 min, or 3.5 h.
 * @param {number} seconds
 */
export function shortTime(seconds) {
  if (seconds < 60) return `${Math.ceil(seconds)} s`;
  return seconds < 3600 ? `${Math.round(seconds / 60)} min` : `${roughly(seconds / 3600)} h`;
}

/**
 * Long times stay in hours, which is what volunteers compare.
 * @param {number} seconds
 */
export function timeGiven(seconds) {
  if (seconds < 1) return "under a second";
  return seconds < 7200 ? duration(seconds) : `${roughly(seconds / 3600)} hours`;
}

/** @param {number} unixSeconds */
export function moment(unixSeconds) {
  return moments.format(unixSeconds * 1000);
}

/** @param {number} unixSeconds */
export function recentMoment(unixSeconds) {
  return recentMoments.format(unixSeconds * 1000).replace(" ", "\u00a0");
}

/** @param {number} unixSeconds */
export function date(unixSeconds) {
  return dates.format(unixSeconds * 1000);
}

/**
 * By UTC, as the server counts days.
 * @param {number} unixSeconds
 */
export function dayOfYear(unixSeconds) {
  return utcDays.format(unixSeconds * 1000);
}

/** @param {{first: number, last: number}} ids */
export function range({ first, last }) {
  return first === last ? number(first) : `${number(first)} to ${number(last)}`;
}

/** @param {{first: number, last: number}} span */
export function ids(span) {
  return `${span.first === span.last ? "ID" : "IDs"} ${range(span)}`;
}

/** @param {{order: number}} problem */
export function size({ order }) {
  return `${order}\u00a0×\u00a0${order}`;
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} text */
export function uncapitalised(text) {
  return text.charAt(0).toLowerCase() + text.slice(1);
}

/**
 * A message, or the message of an error, as a sentence.
 * @param {unknown} error
 */
export function sentence(error) {
  const text = error instanceof Error ? error.message : String(error);
  return capitalised(text).replace(/\.?$/, ".");
}
