// Welcomes a volunteer back, and thanks them when they stop.

/** @import { Campaign, Me, VolunteerRecord } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */

import { estimatedSeconds, largestShare } from "../lib/contribution.js";
import { byId, el, fill } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { savedId } from "../lib/identity.js";
import { sum } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";

/** What a volunteer last saw here: `{id, confirmed, seconds}`, with the seconds that cores counted. */
const KEY = "visit";

/** A longer gap between two signs of life means that the machine slept. */
const LONGEST_STEP_SECONDS = 10;

export class Visit {
  /** The volunteer who was known here when the page was opened. */
  #returningId = savedId();
  #earlier = this.#saved(this.#returningId);
  /**
   * The batches confirmed since the last visit, once the server has said. Null if it is not known.
   * @type {number | null | undefined}
   */
  #confirmedMeanwhile;
  #hasStarted = false;
  #batches = 0;
  #seconds = 0;
  #unsavedCoreSeconds = 0;
  #lastStep = { at: 0, cores: 0 };
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
  }

  /** Call it at each change in the session. */
  noteTime() {
    const { at, cores } = this.#lastStep;
    const now = performance.now() / 1000;
    const seconds = cores > 0 ? Math.min(now - at, LONGEST_STEP_SECONDS) : 0;
    this.#seconds += seconds;
    this.#unsavedCoreSeconds += seconds * cores;
    const counting = this.#session.slots.filter(({ activity }) => activity.state === "counting");
    this.#lastStep = { at: now, cores: counting.length };
    this.#hasStarted ||= this.#session.state === "running";
  }

  noteBatch() {
    if (!this.#hasStarted) return;
    this.#batches++;
    this.#save({});
  }

  /** @param {VolunteerRecord | null} record */
  noteRecord(record) {
    if (!record) return;
    const confirmed = sum(record.campaigns.map(({ credited }) => credited));
    const before = this.#earlier.confirmed;
    if (this.#confirmedMeanwhile === undefined) {
      this.#confirmedMeanwhile = typeof before === "number" ? confirmed - before : null;
      if (record.campaigns.length === 0) this.#returningId = undefined;
    }
    this.#save({ confirmed });
  }

  /**
   * This browser knows its own time. The estimate from the batches takes in other devices too.
   * @param {VolunteerRecord} record
   * @param {Campaign[]} campaigns
   */
  secondsGiven(record, campaigns) {
    return Math.max(
      Number(this.#saved(record.id).seconds) || 0,
      estimatedSeconds(record, campaigns),
    );
  }

  /**
   * @param {Me | null} me
   * @param {VolunteerRecord | null} record
   * @param {Campaign[]} campaigns
   */
  show(me, record, campaigns) {
    const isBack = me !== null && record !== null && me.id === this.#returningId;
    byId("welcome").hidden = !isBack;
    if (isBack) fill(byId("welcome"), ...this.#welcome(me, record, campaigns));
    const isOver = this.#hasStarted && this.#session.state === "stopped";
    fill(byId("thanks"), isOver && this.#thanks());
  }

  /**
   * @param {Me} me
   * @param {VolunteerRecord} record
   * @param {Campaign[]} campaigns
   */
  #welcome({ name }, record, campaigns) {
    const meanwhile = this.#confirmedMeanwhile ?? 0;
    const share = largestShare(record, campaigns);
    const time = format.timeGiven(this.secondsGiven(record, campaigns));
    return [
      el("b", {}, "Welcome back", name && ", ", name && el("bdi", {}, name), ". "),
      meanwhile > 0 &&
        `While you were away, ${format.number(meanwhile)} of your batches ${meanwhile === 1 ? "was" : "were"} confirmed. `,
      `You have given ${time}`,
      share && `, and counted ${share.percent} of what is confirmed in ${share.title}`,
      ".",
    ];
  }

  #thanks() {
    const { squaresCounted: squares, outbox } = this.#session;
    const batches = this.#batches + outbox.delayedResults;
    if (batches === 0 && this.#seconds === 0)
      return el("p", {}, el("b", {}, "Thank you for trying."));
    const time = format.timeGiven(this.#seconds);
    const found = squares > 0 ? `, with ${format.number(squares)} squares` : "";
    const text =
      batches > 0
        ? `On this visit you counted ${format.batches(batches)}${found}, in ${time}.`
        : "You stopped before your first batch was done, so it goes to somebody else. The settings can have Stop wait for it.";
    return el("p", {}, el("b", {}, "Thank you. "), text);
  }

  /** @param {number | undefined} id */
  #saved(id) {
    const saved = storage.load(KEY);
    return id !== undefined && saved?.id === id ? saved : {};
  }

  /** @param {{confirmed?: number}} changes */
  #save(changes) {
    const id = savedId();
    if (id === undefined) return;
    const saved = this.#saved(id);
    const seconds = (Number(saved.seconds) || 0) + this.#unsavedCoreSeconds;
    storage.save(KEY, { confirmed: 0, ...saved, ...changes, id, seconds });
    this.#unsavedCoreSeconds = 0;
  }
}
