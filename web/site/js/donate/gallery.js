// The square beside Start: a classic one at first, then real ones from the work in hand.

/** @import { Campaign, Lease } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */
/** @import { Square } from "../worker/messages.js" */

import { siteUrl } from "../lib/address.js";
import { hasOpposites } from "../lib/catalogue.js";
import { byId, el } from "../lib/dom.js";
import { size } from "../lib/format.js";
import { randomId, sum } from "../lib/numbers.js";
import { classicSquare } from "../views/classic-square.js";
import { squareFigure } from "../views/square.js";
import { describe } from "./describer.js";

const SHOW_EACH_MS = 10_000;

/** In some campaigns half of the units have no square. */
const UNITS_TO_TRY = 20;

export class Gallery {
  #frame = byId("gallery");
  #isSearching = false;
  #shownAt = -Infinity;
  #classicOf = "";

  constructor() {
    this.#draw(classicSquare(8), true, "A classic magic square.");
  }

  /**
   * @param {Session} session
   * @param {Campaign[]} campaigns
   * @param {Campaign | undefined} featured
   */
  show(session, campaigns, featured) {
    const counting = session.slots.map((slot) => slot.activity).find((a) => a.state === "counting");
    const leases = counting?.run.leases ?? [];
    const inHand = campaigns.find(({ name }) => name === leases[0]?.campaign);
    if (inHand && this.#isDue()) this.#showFrom(inHand, leases);

    if (featured && this.#shownAt === -Infinity && this.#classicOf !== featured.name) {
      this.#classicOf = featured.name;
      const square = classicSquare(featured.problem.order);
      this.#draw(square, hasOpposites(featured), "A classic magic square.");
    }
  }

  /** A square stays while somebody is reading it, and for those who asked for less motion. */
  #isDue() {
    if (this.#isSearching) return false;
    if (this.#shownAt === -Infinity) return true;
    const gap = SHOW_EACH_MS * (matchMedia("(prefers-reduced-motion)").matches ? 10 : 1);
    return performance.now() - this.#shownAt > gap && !this.#frame.matches(":hover, :focus-within");
  }

  /**
   * @param {Square} square
   * @param {boolean} opposites
   * @param {string | Node} caption
   */
  #draw(square, opposites, caption) {
    const gold = { name: `This row adds up to ${sum(square[0])}`, has: (row = 0) => row === 0 };
    this.#frame.replaceChildren(squareFigure(square, { caption, gold, opposites }));
  }

  /**
   * @param {Campaign} campaign
   * @param {Lease[]} leases
   */
  async #showFrom(campaign, leases) {
    const { name, about, problem } = campaign;
    this.#isSearching = true;
    try {
      for (let tries = 0; tries < UNITS_TO_TRY; tries++) {
        const id = randomId(leases[Math.floor(Math.random() * leases.length)]);
        const { square } = await describe(problem, id);
        if (!square) continue;
        const link = el("a", { href: siteUrl(`explore?campaign=${name}&id=${id}`) }, "Look closer");
        const caption = about.adds_up
          ? el("span", {}, "Found just now in your batch. ", link)
          : `One of the ${size(problem)} squares that you are helping to count, found just now.`;
        this.#draw(square, hasOpposites(campaign), caption);
        this.#shownAt = performance.now();
        break;
      }
    } catch {
      // The picture stays as it is. If the browser is at fault, the counting workers will say so.
    }
    this.#isSearching = false;
  }
}
