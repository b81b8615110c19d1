// The square beside Start: a classic one at first, then real ones from the work in hand.

/** @import { Campaign, Problem } from "../lib/protocol.js" */
/** @import { Run } from "../volunteer/run.js" */
/** @import { Session } from "../volunteer/session.js" */

import { siteUrl } from "../lib/address.js";
import { kindOf } from "../lib/catalogue.js";
import { byId, el, fill } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { randomId } from "../lib/numbers.js";
import { classicSquare } from "../views/classic-square.js";
import { figureFor } from "../views/portrait.js";
import { CounterWorker } from "../worker/counter-worker.js";

const SHOW_EACH_MS = 10_000;

/** @type {Problem} */
const USUAL_PROBLEM = { kind: "pairs", order: 7 };

/** About half of all pairs have no square. */
const PAIRS_TO_TRY = 20;

export class Gallery {
  #frame = byId("gallery");
  /** @type {CounterWorker | null} */
  #worker = null;
  #isSearching = false;
  #shownAt = -Infinity;
  #classicShown = "";

  constructor() {
    this.#showClassic(USUAL_PROBLEM);
  }

  /**
   * @param {Session} session
   * @param {Campaign | undefined} featured
   */
  show(session, featured) {
    const counting = session.slots.map((slot) => slot.activity).find((a) => a.state === "counting");
    if (counting && this.#isDue()) this.#showFrom(counting.run);

    if (featured && this.#shownAt === -Infinity) this.#showClassic(featured.problem);
  }

  /** Frees the worker that finds the squares. The next search starts another. */
  rest() {
    this.#worker?.close();
    this.#worker = null;
  }

  /** A square stays while somebody is reading it, and for those who asked for less motion. */
  #isDue() {
    if (this.#isSearching) return false;
    if (this.#shownAt === -Infinity) return true;
    const gap = SHOW_EACH_MS * (matchMedia("(prefers-reduced-motion)").matches ? 10 : 1);
    return performance.now() - this.#shownAt > gap && !this.#frame.matches(":hover, :focus-within");
  }

  /** @param {Problem} problem */
  #showClassic(problem) {
    const squares = `${kindOf(problem).squares} of order ${problem.order}`;
    if (squares === this.#classicShown) return;
    this.#classicShown = squares;
    const caption = `A classic ${format.size(problem)} square. Press Start for new ones.`;
    fill(this.#frame, figureFor(problem)(classicSquare(problem.order), { caption }));
  }

  /** @param {Run} run */
  async #showFrom({ leases, problem }) {
    const lease = leases[Math.floor(Math.random() * leases.length)];
    this.#isSearching = true;
    try {
      const worker = (this.#worker ??= new CounterWorker());
      for (let tries = 0; tries < PAIRS_TO_TRY; tries++) {
        const id = randomId(lease);
        const { square } = await worker.describe(problem, id);
        if (!square) continue;
        const caption = kindOf(problem).addsUp
          ? pairCaption(lease.campaign, id)
          : `One of the ${format.size(problem)} squares that you are helping to count, found just now.`;
        this.#frame.replaceChildren(figureFor(problem)(square, { caption }));
        this.#shownAt = performance.now();
        break;
      }
    } catch {
      // The picture stays as it is. If the browser is at fault, the counting workers will say so.
      this.rest();
    }
    this.#isSearching = false;
  }
}

/**
 * @param {string} campaign
 * @param {number} id
 */
function pairCaption(campaign, id) {
  return el(
    "span",
    {},
    "Found just now in your batch. ",
    el("a", { href: siteUrl(`explore?campaign=${campaign}&id=${id}`) }, "Look closer"),
  );
}
