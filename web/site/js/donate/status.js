// One line that always says what is happening, or why nothing is.

/** @import { Campaign } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */

import { HANDHELD } from "../lib/device.js";
import { byId, el, fill } from "../lib/dom.js";
import { missingFeature } from "../worker/support.js";

const MISSING_FEATURE = missingFeature();

/** @type {Record<string, string | undefined>} */
const REASONS = {
  "needs-other-volunteer":
    "You have counted all that you may. What is left waits for another volunteer: invite a friend!",
  "needs-other-network": "What is left waits for a volunteer on another network: invite a friend!",
  "all-leased": "There is no work just now. Others are counting the last batches.",
  verifying: "There is no work just now. The server is checking the results.",
  paused: "There is no work just now. The admin has paused the count.",
  accepted: "The total is accepted, and there is nothing left to count. Thank you!",
  "failed-check":
    "There is no work just now. The total failed its check, and the admin has to look into it.",
  "no-campaign": "There is no work: the server has no count that this page can help with.",
  unreachable: "The server cannot be reached. We keep trying.",
  "too-many-leases": "You hold as many batches as one volunteer may. We ask again shortly.",
  "not-loaded": "The counting program did not load. We keep trying.",
  crashed: "Replacing a worker that crashed.",
  "volunteer-paused":
    "Many of your recent results were wrong, so you get no work for a while. Counting resumes by itself.",
  blocked: "This volunteer is blocked, and gets no work.",
  refused: "The server gives us no work. We keep asking.",
  unsent: "Finished results do not get through to the server. We keep trying.",
  "no-memory": "This browser has too little memory for the work on offer. We try again later.",
  "storage-full":
    "This browser's storage is full. Counting starts once there is room for your key.",
  reloading: "The server was upgraded. This page is reloading.",
};
const BUSY_SERVER = "The server is busy. We keep trying.";

/**
 * @typedef {object} Situation
 * @property {Session} session
 * @property {Campaign[]} campaigns
 * @property {string | null} trouble The code of the error that the page's last look at the server got.
 * @property {boolean} onBattery
 */

/** @param {Situation} situation */
export function showStatus(situation) {
  const [mood, text] = status(situation);
  fill(byId("status"), el("p", { class: mood }, text));
  fill(byId("notes"), ...situation.session.notes.map((text) => el("p", { class: "notice" }, text)));
  const title = mood === "counting" ? "Counting · Lo Shu" : "Lo Shu · Help count magic squares";
  if (document.title !== title) document.title = title;
}

/**
 * @param {Situation} situation
 * @returns {["idle" | "counting" | "waiting" | "problem", string]}
 */
function status({ session, campaigns, trouble, onBattery }) {
  if (MISSING_FEATURE) {
    const advice = "Current versions of Chrome, Edge, Firefox and Safari can.";
    return ["problem", `This browser cannot take part: it has no ${MISSING_FEATURE}. ${advice}`];
  }
  if (session.state === "stopped") {
    if (session.stopReason) return ["problem", session.stopReason];
    if (trouble) return waitingFor(trouble);
    if (campaigns.length > 0 && campaigns.every(({ state }) => state === "accepted")) {
      return waitingFor("accepted");
    }
    return ["idle", "Start lends us this tab. No account, nothing to install."];
  }
  if (session.state === "standby") {
    return [
      "waiting",
      "Counting has moved to another tab. It comes back here when that tab closes.",
    ];
  }

  const activities = session.slots.map((slot) => slot.activity);
  const counting = activities.filter(({ state }) => state === "counting").length;
  if (counting > 0 && session.state === "finishing") {
    return ["counting", "Finishing what is in hand. Press Stop to end it now."];
  }
  const countingText = HANDHELD.matches
    ? "Counting. Keep this page on the screen: a phone stops when you leave it."
    : "Counting. You can leave this tab in the background.";
  if (counting > 0) return ["counting", countingText];
  if (onBattery) return ["waiting", "Paused while you are on battery."];
  if (session.waitingFor) return waitingFor(session.waitingFor);
  const isTesting = activities.every(({ state }) => state === "testing");
  return ["counting", isTesting ? "Testing this browser's arithmetic." : countingText];
}

/**
 * @param {string} reason
 * @returns {["waiting", string]}
 */
function waitingFor(reason) {
  return ["waiting", REASONS[reason] ?? BUSY_SERVER];
}
