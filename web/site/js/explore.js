// The explorer: one unit of a campaign, named in the address as ?campaign=NAME&id=ID.

/** @import { BatchRecord, BatchState, Campaign, Unit } from "./lib/protocol.js" */
/** @import { Child } from "./lib/dom.js" */
/** @import { Description } from "./worker/messages.js" */

import { get } from "./lib/api.js";
import { fetchCampaigns } from "./lib/catalogue.js";
import { byId, el, facts, fill, onSubmit, showTrouble } from "./lib/dom.js";
import * as format from "./lib/format.js";
import { parseId, randomId } from "./lib/numbers.js";
import { latestOnly } from "./lib/poll.js";
import { downloadLink } from "./views/campaign.js";
import { volunteerList } from "./views/people.js";
import { portrait } from "./views/portrait.js";
import { termLink } from "./views/terms.js";
import { CounterWorker } from "./worker/counter-worker.js";
import { missingFeature } from "./worker/support.js";

/** @type {Record<BatchState, string>} */
const STATES = {
  untouched: "Not counted yet",
  open: "Not counted yet",
  waiting: "Counted once, and waiting for a second volunteer",
  disputed: "Its batch has results that differ",
  recounting: "Being recounted by the server",
  confirmed: "Confirmed",
};

const form = byId("lookup", HTMLFormElement);
const campaignField = byId("campaign", HTMLSelectElement);
const idField = byId("id", HTMLInputElement);
const lookUp = latestOnly(load, show);

/** @type {Campaign[]} */
let campaigns = [];
let shownId = 1;

start().catch(showError);

async function start() {
  campaigns = await fetchCampaigns();
  fill(
    campaignField,
    ...campaigns.map(({ name, about }) => el("option", { value: name }, about.title)),
  );
  onSubmit(form, (field) => goTo(field("id")));
  campaignField.addEventListener("change", () => goTo(""));
  byId("previous").addEventListener("click", () => goTo(Math.max(1, shownId - 1)));
  byId("next").addEventListener("click", () => goTo(shownId + 1));
  byId("random").addEventListener("click", () => goTo(randomId(chosenCampaign())));
  addEventListener("popstate", followAddress);
  followAddress();
}

/** @param {string | number} id */
function goTo(id) {
  history.pushState(
    null,
    "",
    `?${new URLSearchParams({ campaign: campaignField.value, id: `${id}` })}`,
  );
  followAddress();
}

function followAddress() {
  const query = new URLSearchParams(location.search);
  campaignField.selectedIndex = Math.max(
    0,
    campaigns.findIndex(({ name }) => name === query.get("campaign")),
  );
  const campaign = chosenCampaign();
  // Pair 1 of order 7 has no squares, which makes a dull first sight.
  idField.value = query.get("id") || String(Math.min(Math.max(campaign.first, 2), campaign.last));
  fill(byId("unit-name"), format.capitalised(campaign.about.unit));
  fill(byId("download"), downloadLink(campaign));
  lookUp(campaign, idField.value).catch(showError);
}

function chosenCampaign() {
  return campaigns[campaignField.selectedIndex];
}

/**
 * @param {Campaign} campaign
 * @param {string} typedId
 */
async function load(campaign, typedId) {
  const id = (shownId = parseId(typedId));
  const isServed = campaign.first <= id && id <= campaign.last;
  const [description, record] = await Promise.all([
    describe(campaign, id),
    isServed ? fetchRecord(campaign, id) : null,
  ]);
  return { campaign, id, description, record };
}

/**
 * @param {Campaign} campaign
 * @param {number} id
 */
async function describe({ problem }, id) {
  const missing = missingFeature();
  if (missing) throw new Error(`This browser has no ${missing}, which the explorer needs.`);
  const worker = new CounterWorker();
  return worker.describe(problem, id).finally(() => worker.close());
}

/**
 * @param {Campaign} campaign
 * @param {number} id
 * @returns {Promise<{unit: Unit, batch: BatchRecord}>}
 */
async function fetchRecord({ name }, id) {
  const unit = await get(`/campaigns/${name}/units/${id}`);
  return { unit, batch: await get(`/campaigns/${name}/batches/${unit.batch}`) };
}

/** @param {Awaited<ReturnType<typeof load>>} found */
function show({ campaign, id, description, record }) {
  const { name, about, terms } = campaign;
  const term = terms && "term" in description && description.term;
  const title = `${format.capitalised(about.unit)} ${format.number(id)}`;
  /** @type {[string, ...Child[]][]} */
  const state = record
    ? recordFacts(record.unit, record.batch, about)
    : [["State", `Outside this server's part, which has ${about.units} ${format.range(campaign)}`]];
  if (term) state.unshift(["Term", termLink(name, term)]);
  showTrouble(null);
  byId("unit").replaceChildren(
    el("div", {}, el("h2", {}, title), facts([...portrait(description).facts, ...state])),
    example(campaign, description, title),
  );
}

/**
 * @param {Unit} unit
 * @param {BatchRecord} batch
 * @param {Campaign["about"]} about
 * @returns {[string, ...Child[]][]}
 */
function recordFacts({ state, count }, batch, about) {
  /** @type {[string, ...Child[]][]} */
  const entries = [
    ["State", STATES[state] ?? state],
    [
      about.adds_up ? "Count" : "Residue",
      count === null ? "Not public yet" : el("strong", { class: "count" }, format.number(count)),
    ],
    [
      "Batch",
      `Number ${format.number(batch.batch)}, with ${batch.first === batch.last ? about.unit : about.units} ${format.range(batch)}`,
    ],
  ];
  if (batch.confirmed_at === null) return entries;
  const audit = batch.audited
    ? "One of the batch's answers was recounted by the server"
    : "Not audited";
  return [
    ...entries,
    [
      "Confirmed by",
      ...volunteerList(batch.confirmed_by),
      `, on ${format.moment(batch.confirmed_at)}`,
    ],
    ["Audit", batch.recounted ? "The whole batch was recounted by the server" : audit],
  ];
}

/**
 * @param {Campaign} campaign
 * @param {Description} unit
 * @param {string} title
 */
function example({ about }, unit, title) {
  const { draw, whyEmpty = "no arrangement that belongs to it is magic" } = portrait(unit);
  if (!unit.square) {
    return el("p", { class: "empty" }, `This ${about.unit} has no squares: ${whyEmpty}.`);
  }
  const caption = about.adds_up
    ? `A square of ${title.toLowerCase()}. Press Show for another.`
    : `A square of this order. A ${about.unit} is part of a sum over all squares, and has none of its own.`;
  return draw(unit.square, caption);
}

/** @param {unknown} error */
function showError(error) {
  fill(byId("unit"));
  showTrouble(error);
}
