// Pieces that several of the admin's views share. A link to a file only changes the address's
// fragment, which lookup.js follows.

/** @import { Child } from "../lib/dom.js" */
/** @import { LogEntry } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import { moment, number } from "../lib/format.js";
import { volunteerName } from "../views/people.js";
import { dataTable } from "../views/table.js";

/**
 * @param {string} campaign
 * @param {number} batch
 */
export function batchLink(campaign, batch) {
  const href = `#${new URLSearchParams({ kind: "batch", campaign, query: `${batch}` })}`;
  return el("a", { href }, `${campaign} batch ${number(batch)}`);
}

/** @param {{id: number, name: string | null, local?: boolean}} volunteer */
export function volunteerLink(volunteer) {
  return el("a", { href: `#kind=volunteer&query=${volunteer.id}` }, volunteerName(volunteer));
}

/**
 * @param {string} word One of the protocol's states or standings, which also picks the colour.
 * @param {string} text
 */
export function badge(word, text = word) {
  return el("span", { class: `badge ${word}` }, text);
}

/** @param {...Child} children */
export function titleBar(...children) {
  return el("div", { class: "title-bar" }, ...children);
}

/** @param {...Child} buttons */
export function actions(...buttons) {
  return el("span", { class: "actions" }, ...buttons);
}

/**
 * @param {string} label
 * @param {LogEntry[]} entries
 */
export function logTable(label, entries) {
  return dataTable(label, entries, [
    { title: "When", cell: ({ at }) => moment(at) },
    { title: "By", cell: ({ actor }) => actor },
    { title: "Action", cell: ({ action }) => action },
    {
      title: "Where",
      cell: ({ campaign, batch }) => (campaign && batch ? batchLink(campaign, batch) : campaign),
    },
    {
      title: "Volunteer",
      cell: ({ volunteer: id }) => id !== null && volunteerLink({ id, name: null }),
    },
    { title: "Detail", style: "prose", cell: ({ detail }) => el("bdi", {}, detail) },
  ]);
}
