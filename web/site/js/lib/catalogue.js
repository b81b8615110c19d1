// The server describes each campaign. This is the little that the pages add.

/** @import { Campaign } from "./protocol.js" */

import { get } from "./api.js";

/**
 * The name of each campaign that `fetchCampaigns` leaves out, with the name of its replacement.
 * @type {Map<string, string>}
 */
export const replacements = new Map();

/** Most urgent first. A superseded campaign is left out until it has results, or is the first. */
export async function fetchCampaigns() {
  const all = await get("/campaigns");
  for (const { about } of all) about.title = about.title.replace(" × ", "\u00a0×\u00a0");
  replacements.clear();
  for (const campaign of all) {
    const { name, about, confirmed_batches: done, waiting_batches: waiting } = campaign;
    if (!about.superseded || done + waiting > 0) continue;
    const first = all.find((other) => squaresOf(other) === squaresOf(campaign));
    if (first && first !== campaign) replacements.set(name, first.name);
  }
  return all.filter(({ name }) => !replacements.has(name));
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
