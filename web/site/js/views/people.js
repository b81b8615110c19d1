// Volunteers' names. They can be in any script, so each is isolated from the text around it.

import { el } from "../lib/dom.js";

/** @param {{id: number, name: string | null, local?: boolean}} volunteer */
export function volunteerName({ id, name, local }) {
  if (local) return el("i", {}, "the server");
  return name === null ? el("i", {}, `Volunteer ${id}`) : el("bdi", {}, name);
}
