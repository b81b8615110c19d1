// The server describes each campaign. This is the little that the pages add.

/** @import { Campaign } from "./protocol.js" */

import { get } from "./api.js";

/** Most urgent first. A superseded campaign is left out until it has results, or is the first. */
export async function fetchCampaigns() {
  const all = await get("/campaigns");
  for (const { about } of all) about.title = about.title.replace(" × ", "\u00a0×\u00a0");
  const isFirstOfItsSquares = (/** @type {Campaign} */ campaign) =>
    campaign === all.find((other) => squaresOf(other) === squaresOf(campaign));
  return all.filter(
    (campaign) =>
      !campaign.about.superseded ||
      campaign.confirmed_batches + campaign.waiting_batches > 0 ||
      isFirstOfItsSquares(campaign),
  );
}

/** @param {Campaign} campaign */
export function squaresOf({ about, problem }) {
  return `${about.squares} of order ${problem.order}`;
}

/**
 * Whether its squares are drawn with their opposite cells joined.
 * @param {Campaign} campaign
 */
export function hasOpposites({ about }) {
  return about.family === "associative";
}
