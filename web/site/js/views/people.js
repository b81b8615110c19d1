// Names of volunteers and teams. They can be in any script, so each is isolated from the text around
// it. Anybody can take any name, or one that looks the same, so each comes with its number.

import { siteUrl } from "../lib/address.js";
import { el } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";

/** @typedef {{id: number, name: string | null, local?: boolean}} Named */

/** The ID of the server's own volunteer. */
const LOCAL = 0;

/** @param {Named} volunteer */
export function volunteerName(volunteer) {
  return volunteer.id === LOCAL ? el("i", {}, "the server") : tagged(volunteer, "volunteer");
}

/** @param {Named} team */
export function teamName(team) {
  return tagged(team, "team");
}

/** @param {Named} volunteer */
export function volunteerPageLink(volunteer) {
  return el("a", { href: siteUrl(`volunteers/${volunteer.id}`) }, volunteerName(volunteer));
}

/** @param {Named} team */
export function teamPageLink(team) {
  return el("a", { href: siteUrl(`teams/${team.id}`) }, teamName(team));
}

/**
 * "A, B and C", each as a link.
 * @param {Named[]} volunteers
 * @param {string | false} others What stands after the "and", in place of the last name.
 */
export function volunteerList(volunteers, others = false) {
  const items = [...volunteers.map(volunteerPageLink), ...(others ? [others] : [])];
  const before = (/** @type {number} */ place) => (place === items.length - 1 ? " and " : ", ");
  return items.flatMap((item, place) => (place === 0 ? [item] : [before(place), item]));
}

/**
 * @param {Named} named
 * @param {string} kind
 */
function tagged({ id, name }, kind) {
  if (name === null) return el("i", {}, `${capitalised(kind)} ${id}`);
  return el("span", {}, el("bdi", {}, name), el("span", { class: "tag" }, `\u00a0(${kind} ${id})`));
}
