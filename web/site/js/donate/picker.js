// Which campaign the visitor counts first. /?campaign=NAME chooses it too, and is a link to share.

/** @import { Campaign } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */

import { replacements } from "../lib/catalogue.js";
import { byId, el, fill } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { remember, settings } from "./settings.js";

const SERVERS_CHOICE = {
  title: "No preference",
  purpose: "The server gives you the most urgent work that it has.",
};

export class Picker {
  #chosen = settings().campaign;
  /** What the address asked for, until the server has said whether there is such a campaign. */
  #linked = new URLSearchParams(location.search).get("campaign");
  /** @type {string | null} */
  #unknown = null;
  #cardsShown = "";
  #session;

  /**
   * @param {Session} session
   * @param {() => void} onChange
   */
  constructor(session, onChange) {
    this.#session = session;
    session.setCampaign(this.#linked || this.#chosen || null);
    byId("picker").addEventListener("change", ({ target }) => {
      this.#choose(/** @type {HTMLInputElement} */ (target).value);
      this.#unknown = null;
      const query = this.#chosen && `?${new URLSearchParams({ campaign: this.#chosen })}`;
      history.replaceState(null, "", location.pathname + query);
      onChange();
    });
  }

  /**
   * The campaign that this visitor's work goes to, or would go to.
   * @param {Campaign[]} campaigns
   * @returns {Campaign | undefined}
   */
  featured(campaigns) {
    return this.chosenOf(campaigns) ?? campaigns.find(isOpen) ?? campaigns[0];
  }

  /**
   * The visitor's own choice, while it has work.
   * @param {Campaign[]} campaigns
   */
  chosenOf(campaigns) {
    return campaigns.filter(isOpen).find(({ name }) => name === this.#chosen);
  }

  /**
   * The campaign that the page opens with: the visitor's choice, or else an open problem.
   * @param {Campaign[]} campaigns
   */
  question(campaigns) {
    return (
      campaigns.find(({ name }) => name === this.#chosen) ??
      campaigns.find(({ about }) => about.estimates.length > 0) ??
      this.featured(campaigns)
    );
  }

  /** @param {Campaign[]} campaigns */
  show(campaigns) {
    this.#followLink(campaigns);
    // A link or a saved choice can be older than the campaign that has replaced its own.
    const replacement = replacements.get(this.#chosen);
    if (replacement) this.#choose(replacement);
    const offered = campaigns.filter(({ state }) => ["running", "paused"].includes(state));
    const others = offered.filter((campaign) => campaign !== this.featured(campaigns));
    byId("choose").hidden = others.length === 0;
    this.#showCards(offered);

    const line = this.#explanation(campaigns);
    byId("choice").hidden = others.length === 0 && !line.isSurprise;
    fill(
      byId("choice"),
      el("span", {}, line.text, " ", others.length > 0 && el("a", { href: "#choose" }, "Change")),
    );
  }

  /** @param {string} name */
  #choose(name) {
    this.#chosen = name;
    remember({ campaign: name });
    this.#session.setCampaign(name || null);
  }

  /**
   * A mistyped link does not undo the visitor's own choice.
   * @param {Campaign[]} campaigns
   */
  #followLink(campaigns) {
    const linked = this.#linked;
    this.#linked = null;
    if (!linked) return;
    const isKnown = replacements.has(linked) || campaigns.some(({ name }) => name === linked);
    if (isKnown) return this.#choose(linked);
    this.#unknown = linked;
    this.#session.setCampaign(this.#chosen || null);
  }

  /** @param {Campaign[]} campaigns */
  #explanation(campaigns) {
    const featured = this.featured(campaigns);
    const chosen = campaigns.find(({ name }) => name === this.#chosen);
    const surprise =
      this.#unknown !== null
        ? "This server does not have the count that your link names."
        : chosen && chosen !== featured && `${chosen.about.title} has no work now.`;
    const isDetour = !chosen && featured !== this.question(campaigns);
    const destination =
      featured &&
      isOpen(featured) &&
      `Your work goes to ${format.uncapitalised(featured.about.title)}${isDetour ? " first" : ""}.`;
    return { text: [surprise, destination].filter(Boolean).join(" "), isSurprise: !!surprise };
  }

  /**
   * The radio buttons stay in place while their progress changes, and so keep the focus.
   * @param {Campaign[]} offered
   */
  #showCards(offered) {
    const names = JSON.stringify(offered.map(({ name, state }) => [name, state]));
    if (names !== this.#cardsShown) {
      this.#cardsShown = names;
      byId("picker").replaceChildren(
        card("", SERVERS_CHOICE, true),
        ...offered.map((one) => card(one.name, one.about, isOpen(one))),
      );
    }
    const radios = [...byId("picker").querySelectorAll("input")];
    (radios.find(({ value }) => value === this.#chosen) ?? radios[0]).checked = true;
    for (const { name, state, confirmed_batches: done, batches } of offered) {
      const share = `${format.number(done)} of ${format.batches(batches)}`;
      fill(byId(`progress-${name}`), state === "paused" ? `Paused at ${share}` : share);
    }
  }
}

/** @param {Campaign} campaign */
function isOpen({ state }) {
  return state === "running";
}

/**
 * @param {string} name
 * @param {{title: string, purpose: string}} text
 * @param {boolean} isEnabled
 */
function card(name, { title, purpose }, isEnabled) {
  return el(
    "label",
    {},
    el("input", { type: "radio", name: "campaign", value: name, disabled: !isEnabled }),
    el("b", {}, title),
    el("span", {}, purpose),
    el("small", { id: `progress-${name}` }),
  );
}
