// The visitor's own part: each worker's progress, the speed, credit, rank and time.

/** @import { Campaign, Me, VolunteerRecord } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */
/** @import { Activity } from "../volunteer/slot.js" */

import { siteUrl } from "../lib/address.js";
import { largestShare } from "../lib/contribution.js";
import { byId, el, facts, fill, note } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { sum } from "../lib/numbers.js";

const LABELS = {
  testing: "Self-test",
  asking: "Asking for work",
  sending: "Sending",
  waiting: "Waiting",
};

/** Before this share of a job is done, its pace says little. */
const FIRST_RELIABLE_FRACTION = 0.06;

/** The last speed that was measured, which stays up between batches. */
let batchesAnHour = 0;

/**
 * @param {Session} session
 * @param {{me: Me | null, record: VolunteerRecord | null, campaigns: Campaign[]}} server
 * @param {{countingNow: number, seconds: number}} figures The volunteers in the campaign that this
 *   one counts, and the time that this one has given.
 */
export function showShare(session, { me, record, campaigns }, { countingNow, seconds }) {
  const share = record && largestShare(record, campaigns);
  byId("share").toggleAttribute("hidden", session.state === "stopped" && me === null);
  const activities = session.slots.map((slot) => slot.activity);
  measureSpeed(activities);
  const leaderboard = el("a", { href: siteUrl("leaderboard") }, "See the leaderboard");
  byId("own-page").toggleAttribute("hidden", me === null);
  if (me) byId("own-page", HTMLAnchorElement).href = siteUrl(`volunteers/${me.id}`);

  fill(
    byId("credit"),
    facts(
      [
        batchesAnHour > 0
          ? ["Speed", format.roughly(batchesAnHour), note("batches an hour")]
          : ["Speed", "–", note("shown while you count")],
        ["Pending credit", format.number(me?.pending_credit ?? 0), note(pendingNote(me))],
        ["Confirmed credit", format.number(me?.credit ?? 0), note("a second count agreed")],
        ["Rank", me?.rank ? format.number(me.rank) : "None yet", note(leaderboard)],
        ["Time given", format.shortTime(seconds), note("of one core, roughly")],
        [
          "Share",
          share?.percent ?? "None yet",
          note(share && `of what is confirmed in ${share.title}`),
        ],
      ],
      "figures",
    ),
  );
  fill(byId("waiting"), ...waitingNote(me, countingNow));
  fill(byId("worker-list"), ...activities.map(workerRow));
  byId("squares-counted").hidden = session.state === "stopped";
  if (session.squaresCounted > 0) {
    const squares = el("strong", {}, format.number(session.squaresCounted));
    fill(byId("squares-counted"), "You have counted ", squares, " squares on this visit.");
  }
}

/** @param {Me | null} me */
function pendingNote(me) {
  if (!me?.waiting_batches) return "nothing waits for a second count";
  const who = me.needs_other_network ? "a volunteer on another network" : "another volunteer";
  return `${format.batches(me.waiting_batches)} waiting for ${who}`;
}

/**
 * Why finished work has no credit yet.
 * @param {Me | null} me
 * @param {number} countingNow
 */
function waitingNote(me, countingNow) {
  const count = me?.waiting_batches;
  if (!count) return ["Two volunteers count each batch. It is confirmed when they agree."];
  const friend = me.needs_other_network
    ? "invite a friend who is on another network."
    : "invite a friend, or press Start in a private window too.";
  return [
    el(
      "b",
      {},
      `${format.number(count)} of your batches ${count === 1 ? "waits" : "wait"} for a second count.`,
    ),
    " Credit comes when another volunteer gets the same answers.",
    countingNow <= 1 && ` Your results will keep, but nobody else is counting just now: ${friend}`,
  ];
}

/** @param {Activity[]} activities */
function measureSpeed(activities) {
  const working = activities.filter(({ state }) => state !== "waiting");
  if (working.length === 0) batchesAnHour = 0;
  const paces = activities
    .filter((activity) => activity.state === "counting")
    .filter(({ fraction }) => fraction >= FIRST_RELIABLE_FRACTION)
    .map(({ run, fraction, seconds }) => (run.leases.length * fraction) / seconds);
  if (paces.length > 0) batchesAnHour = (3600 * working.length * sum(paces)) / paces.length;
}

/**
 * @param {Activity} activity
 * @param {number} index
 */
function workerRow(activity, index) {
  const name = `Core ${index + 1}`;
  const value =
    activity.state === "counting" ? activity.fraction : Number(activity.state === "sending");
  return el(
    "li",
    {},
    el("b", {}, name),
    el("span", {}, activityLabel(activity)),
    el("progress", { value, "aria-label": name }),
  );
}

/** @param {Activity} activity */
function activityLabel(activity) {
  if (activity.state !== "counting") return LABELS[activity.state];
  const { leases, problem } = activity.run;
  const [first, last] = [leases[0], leases[leases.length - 1]].map((it) => format.number(it.batch));
  const batches = first === last ? `batch ${first}` : `batches ${first} to ${last}`;
  return `${format.size(problem)}, ${batches}`;
}
