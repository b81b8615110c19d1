// Whether a campaign's total is sealed, and how anybody can check it.

/** @import { Child } from "../lib/dom.js" */
/** @import { Campaign, SealStatus } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";

const SECOND_COUNT = "a second count, modulo a prime that no volunteer";

/** @param {Campaign} campaign */
export function sealNote({ seal, state }) {
  if (!seal) return null;
  const [heading, ...text] = wording(seal, state);
  return el(
    "div",
    { class: `seal ${seal.state}` },
    el("p", {}, el("b", {}, heading), " ", ...text),
    seal.command && el("code", {}, seal.command),
    seal.command &&
      el("p", { class: "quiet" }, "Leave out --prime, and the command draws a prime of your own."),
  );
}

/**
 * @param {SealStatus} seal
 * @param {Campaign["state"]} state
 * @returns {[string, ...Child[]]}
 */
function wording(seal, state) {
  switch (seal.state) {
    case "holds":
      return [
        "Sealed.",
        `This total agrees with ${SECOND_COUNT} knew: ${format.number(seal.prime ?? 0)}. `,
        "A false total passes with odds below 1 in 3,000. To repeat that count:",
      ];
    case "counting":
      return [
        "Not sealed yet.",
        `The server is making ${SECOND_COUNT} knows, to check the total. `,
        `It is ${Math.floor(100 * seal.counted)}% done.`,
      ];
    case "counted":
      return ["The seal is ready.", `The total will have to agree with ${SECOND_COUNT} knows.`];
    case "broken":
      return [
        "The seal broke.",
        `The batches add up to a total that differs from ${SECOND_COUNT} knows. `,
        state === "failed-check"
          ? "Counting them again has not found the fault."
          : "The server is counting them again, to find the false ones.",
      ];
    default:
      return [
        "Not sealed.",
        state === "accepted"
          ? `This total has not been checked by ${SECOND_COUNT} knows.`
          : "The server seals totals up to order 7, if audits are on. Order 8 needs a seal from the operator.",
      ];
  }
}
