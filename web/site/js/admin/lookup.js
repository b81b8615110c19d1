// Look-ups by unit, batch and volunteer. What is sought stands in the address's fragment, so that
// a file can be linked to, and Back works.

/** @import { Child } from "../lib/dom.js" */

import { byId, el, fill, onSubmit } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { parseId } from "../lib/numbers.js";
import { latestOnly } from "../lib/poll.js";
import { pager } from "../views/table.js";
import { batchActions, batchCard } from "./batch.js";
import { PAGE_SIZE, ask, askPage } from "./client.js";
import { volunteerCard } from "./volunteer.js";

const found = byId("found");

export const refreshLookup = latestOnly(
  () => find(sought()).catch((error) => [el("p", { class: "notice problem" }, sentence(error))]),
  (children) => fill(found, ...children),
);

onSubmit(byId("lookup", HTMLFormElement), (field) =>
  seek({ kind: field("kind"), campaign: field("campaign"), query: field("query") }),
);
addEventListener("hashchange", async () => {
  await refreshLookup();
  if (sought().kind) found.focus();
});

function sought() {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** @param {Record<string, string>} fields */
function seek(fields) {
  location.hash = String(new URLSearchParams(fields));
}

/**
 * @param {Record<string, string>} fields
 * @returns {Promise<Child[]>}
 */
async function find(fields) {
  const { kind, campaign, query = "" } = fields;
  const offset = Number(fields.offset) || 0;
  const pagerFor = (/** @type {number} */ total) =>
    pager({ offset, limit: PAGE_SIZE, total }, (row) => seek({ ...fields, offset: `${row}` }));
  const name = encodeURIComponent(campaign);

  switch (kind) {
    case "unit":
      return [batchCard(await ask(`/campaigns/${name}/units/${parseId(query)}`), parseId(query))];
    case "batch": {
      const [first, last] = query.split("-", 2).map(parseId);
      return [
        last
          ? rangeCard(campaign, first, last)
          : batchCard(await ask(`/campaigns/${name}/batches/${first}`)),
      ];
    }
    case "volunteer": {
      const file = await askPage(`/volunteers/${parseId(query)}`, offset);
      return [volunteerCard(file, pagerFor(file.total))];
    }
    default:
      return [];
  }
}

/**
 * @param {string} campaign
 * @param {number} batch
 * @param {number} through
 */
function rangeCard(campaign, batch, through) {
  const name = `${campaign} batches ${number(batch)} to ${number(through)}`;
  const buttons = batchActions(name, { campaign, batch, through });
  return el("article", { class: "file" }, el("h3", {}, name), buttons);
}
