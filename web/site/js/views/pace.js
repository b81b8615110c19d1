// What moves in a campaign. In a long one the share that is done does not, for weeks on end.

/** @import { Campaign, Pace } from "../lib/protocol.js" */
/** @import { Child } from "../lib/dom.js" */

import { el, facts, note } from "../lib/dom.js";
import * as format from "../lib/format.js";

const [HOUR, DAY] = [3600, 86_400];

/**
 * @param {Campaign} campaign
 * @param {Pace} pace
 */
export function paceFigures(campaign, pace) {
  const { confirmed_batches: done, batches } = campaign;
  const isCounting = done < batches;
  const { perSecond, secondsLeft, basis } = outlook(campaign, pace);
  const [period, seconds] = perSecond * HOUR >= 10 ? ["an hour", HOUR] : ["a day", DAY];
  const volunteers = pace.counting_now === 1 ? "volunteer" : "volunteers";
  /** @type {([string, ...Child[]] | false)[]} */
  const figures = [
    isCounting && ["You today", ...batchCount(pace.my_batches_today, " since midnight UTC")],
    isCounting && ["Counting now", format.number(pace.counting_now), note(volunteers)],
    isCounting && ["Waiting", ...batchCount(campaign.waiting_batches, " for a second count")],
    ["Confirmed", format.percent(done, batches), note(confirmedShare(campaign))],
    isCounting &&
      perSecond > 0 && [
        "Everybody",
        format.roughly(perSecond * seconds),
        note(`batches confirmed ${period}`),
      ],
    secondsLeft !== null
      ? ["Time left", format.duration(Math.max(1, secondsLeft)), note(basis)]
      : isCounting && ["Time left", "Unknown", note("too little was confirmed lately")],
    ["Audited", ...batchCount(campaign.audited_batches, ", by the server")],
  ];
  return facts(
    figures.filter((figure) => figure !== false),
    "figures",
  );
}

/** @param {Campaign} campaign */
export function confirmedShare({ confirmed_batches: done, batches }) {
  return `${format.number(done)} of ${format.batches(batches)}`;
}

/**
 * What is confirmed in green, and behind it what waits for a second count in gold.
 * @param {{done: number, waiting: number, all: number}} batches
 * @param {string} label
 */
export function progressBar({ done, waiting, all }, label) {
  return el(
    "span",
    { class: "two-bars" },
    el("progress", { value: done + waiting, max: all, "aria-hidden": "true" }),
    el("progress", { value: done, max: all, "aria-label": label }),
  );
}

/**
 * Ten minutes say little about an end that is days away, since volunteers sleep.
 * @param {Campaign} campaign
 * @param {Pace} pace
 * @returns {{perSecond: number, secondsLeft: number | null, basis: string}} `perSecond` is in batches.
 */
export function outlook(campaign, pace) {
  const { state, seconds_left: lately } = campaign;
  const endsToday = lately !== null && lately < DAY;
  const units = state !== "running" ? 0 : (endsToday ? campaign : pace).units_per_second;
  const unitsLeft = campaign.units - campaign.confirmed_units;
  // The server's figure outlasts the counting if its own checks are what the end waits for.
  const waitsForChecks = (lately ?? 0) * campaign.units_per_second > 1.01 * unitsLeft;
  const isByDay = !endsToday && !waitsForChecks && units > 0 && unitsLeft > 0;
  return {
    perSecond: units / campaign.batch_size,
    secondsLeft: isByDay ? unitsLeft / units : lately,
    basis: `at the last ${isByDay ? "day's" : "ten minutes'"} pace`,
  };
}

/**
 * @param {number} count
 * @param {string} words
 */
function batchCount(count, words) {
  return [format.number(count), note(`${count === 1 ? "batch" : "batches"}${words}`)];
}
