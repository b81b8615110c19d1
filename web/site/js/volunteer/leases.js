// Leases runs of batches, and hands back what is left of them.

/** @import { Problem } from "../lib/protocol.js" */
/** @import { CounterWorker } from "../worker/counter-worker.js" */
/** @import { MemoryLimits } from "./memory.js" */
/** @import { Run } from "./run.js" */

import { databaseOf, request, retryAfter } from "../lib/api.js";
import { asVolunteer } from "../lib/identity.js";
import { RunLengths } from "./run-length.js";

/** @typedef {{reason: string, retryAfter: number}} NoWork */
/**
 * The campaigns that the counting core can count, as one database listed them at one time.
 * @typedef {object} CampaignList
 * @property {Map<string, {title: string, problem: Problem, bestJob: number}>} byName
 * @property {string | null} database
 * @property {number} at
 */

/** After this long, the admin may have opened a campaign that is more urgent. */
const LIST_LIFE_MS = 60_000;

export class LeaseSource {
  runLengths = new RunLengths();
  /** @type {string | null} */
  #preferred = null;
  /** @type {CampaignList | null} */
  #list = null;
  /**
   * What the core has said of each problem, by its JSON.
   * @type {Map<string, number>}
   */
  #bestJobs = new Map();
  /** @type {Set<Run>} */
  #held = new Set();
  #mostBatches;

  /** @param {MemoryLimits} limits */
  constructor({ mostBatches }) {
    this.#mostBatches = mostBatches;
  }

  /**
   * @param {string | null} campaign
   * @returns {boolean} Whether that is a change.
   */
  prefer(campaign) {
    if (campaign === this.#preferred) return false;
    this.#preferred = campaign;
    this.#list = null;
    return true;
  }

  /**
   * Each run has to be given to `handBack` in the end, whether it was counted or not.
   * @param {string} build
   * @param {CounterWorker} [worker] An idle one, to ask what the core knows. Without one, there is
   *   no work if the server has a problem that the core has not been asked about.
   * @returns {Promise<Run | NoWork>}
   */
  async take(build, worker) {
    const list = await this.#currentList(worker);
    if (!list) return { reason: "new-problem", retryAfter: 0 };
    const all = [...list.byName.keys()].filter((name) => this.#mostBatches.get(name) !== 0);
    const preferred = all.filter((name) => name === this.#preferred);
    // The server keeps its own order within one request, so a preference takes two.
    if (preferred.length > 0 && all.length > 1) {
      const offer = await this.#ask(preferred, list, build);
      if ("leases" in offer) return offer;
    }
    const offer = await this.#ask(all, list, build);
    if ("leases" in offer) return offer;
    this.#list = null;
    const isAllThatFits =
      all.length < list.byName.size && /^(no-campaign|accepted)$/.test(offer.reason);
    return isAllThatFits ? { ...offer, reason: "no-memory" } : offer;
  }

  /**
   * One request for all the runs, since a closing tab may send only a few. If it fails, the leases
   * expire by themselves.
   * @param {Run[]} runs
   */
  handBack(runs = [...this.#held]) {
    for (const run of runs) this.#held.delete(run);
    const open = runs.filter(({ unfinished }) => unfinished.length > 0);
    for (const token of new Set(open.map((run) => run.token))) {
      const ranges = open
        .filter((run) => run.token === token)
        .map(({ unfinished }) => {
          const [{ campaign, batch }, ...more] = unfinished.splice(0);
          return { campaign, first_batch: batch, last_batch: batch + more.length };
        });
      const options = { token, body: { runs: ranges }, keepalive: true };
      request("POST", "/leases/hand-back", options).catch(() => {});
    }
  }

  /** @param {CounterWorker} [worker] */
  async #currentList(worker) {
    if (this.#list && performance.now() - this.#list.at < LIST_LIFE_MS) return this.#list;
    const { body: campaigns, headers } = await request("GET", "/campaigns");
    const byName = new Map();
    for (const { name, about, problem } of campaigns) {
      const key = JSON.stringify(problem);
      const bestJob = this.#bestJobs.get(key) ?? (await worker?.bestJob(problem));
      if (bestJob === undefined) return null;
      this.#bestJobs.set(key, bestJob);
      if (bestJob > 0) byName.set(name, { title: about.title, problem, bestJob });
    }
    return (this.#list = { byName, database: databaseOf(headers), at: performance.now() });
  }

  /**
   * @param {string[]} campaigns
   * @param {CampaignList} list
   * @param {string} build
   * @returns {Promise<Run | NoWork>}
   */
  #ask(campaigns, list, build) {
    return asVolunteer(async (token) => {
      const body = { campaigns, build, runs: this.runLengths.within(this.#mostBatches) };
      const { body: lease, headers } = await request("POST", "/leases", { token, body });
      if (!lease) {
        return { reason: headers.get("Loshu-Reason") ?? "", retryAfter: retryAfter(headers) };
      }
      const leases = [lease, ...(lease.more ?? [])];
      const campaign = list.byName.get(lease.campaign);
      const run = /** @type {Run} */ ({
        ...campaign,
        leases,
        unfinished: [...leases],
        token,
        build,
      });
      const isRun = leases.slice(1).every((next, at) => next.first === leases[at].last + 1);
      this.#held.add(run);
      // In another database, the same name may stand for another problem.
      if (campaign && isRun && databaseOf(headers) === list.database) return run;
      this.handBack([run]);
      return { reason: "other-database", retryAfter: 0 };
    });
  }
}
