// A batch's file: its results side by side, with what the server found.

/** @import { Column } from "../views/table.js" */
/** @import { BatchFile, FiledResult, FiledUnit } from "../lib/protocol.js" */

import { el } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { dataTable } from "../views/table.js";
import { actionList } from "./actions.js";
import { badge, batchLink, logTable, titleBar, volunteerLink } from "./parts.js";

/** A file has thousands of units, and is read for the few that stand out. */
const MOST_UNITS_SHOWN = 50;

/** @type {Record<string, string | undefined>} */
const CAVEATS = {
  repeat: "a second opinion from one source",
  "over-budget": "beyond its allowance of failed audits, so it sets off no audit",
  "was-public": "the answers were public",
};

/**
 * @param {BatchFile} file
 * @param {number} [soughtUnit]
 */
export function batchCard(file, soughtUnit) {
  const { campaign, batch, results } = file;
  const name = `${campaign} batch ${batch}`;
  return el(
    "article",
    { class: "file" },
    titleBar(
      el("h3", {}, batchLink(campaign, batch)),
      badge(file.state),
      file.dispute &&
        badge(file.dispute === "open" ? "disputed" : "settled", `dispute ${file.dispute}`),
    ),
    el("p", {}, summary(file)),
    results.length > 0 && resultsTable(name, results),
    results.length > 0 && unitsTable(name, file, soughtUnit),
    results.length > 0 &&
      batchActions(name, { campaign, batch }, { audit: 1, recount: file.last - file.first + 1 }),
    file.log.length > 0 && logTable(`History of ${name}`, file.log),
  );
}

/**
 * @param {string} object
 * @param {{campaign: string, batch: number, through?: number}} batches
 * @param {Record<string, number | undefined>} ids How many IDs each action would count, if known.
 */
export function batchActions(object, batches, ids = {}) {
  return actionList(
    /** @type {const} */ (["audit", "recount", "reopen"]).map((action) => ({
      verb: format.capitalised(action),
      object,
      action: { action, ...batches },
      ids: ids[action],
    })),
  );
}

/** @param {BatchFile[]} files */
export function settledTable(files) {
  const losers = (/** @type {BatchFile} */ { results }) =>
    results
      .filter(({ standing }) => ["refuted", "outvoted", "void"].includes(standing))
      .flatMap((result) => [
        " ",
        volunteerLink({ ...result, id: result.volunteer }),
        badge(result.standing),
      ]);
  return dataTable("Settled disputes", files, [
    { title: "Batch", cell: ({ campaign, batch }) => batchLink(campaign, batch) },
    { title: "State", cell: ({ state }) => badge(state) },
    { title: "Lost by", cell: losers },
  ]);
}

/** @param {BatchFile} file */
function summary(file) {
  const { results, differing_units: differing, audits, leases } = file;
  const audited = audits.map(
    ({ unit, answer }) => `${format.number(answer)} for ID ${format.number(unit)}`,
  );
  return [
    `${format.ids(file)}, with ${format.plural(results.length, "result")}.`,
    differing > 0 && `They differ on ${format.plural(differing, "unit")}.`,
    file.recounted && "The server has recounted all of it.",
    !file.recounted && audited.length > 0 && `The audit found ${audited.join("; ")}.`,
    file.audit_due && `An audit is due (${file.audit_due}).`,
    ...leases.map(
      ({ volunteer, expires_in: left }) =>
        `Volunteer ${volunteer} holds it for ${format.duration(left)} more.`,
    ),
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * @param {string} name
 * @param {FiledResult[]} results
 */
function resultsTable(name, results) {
  return dataTable(`Results of ${name}`, results, [
    { title: "Result", cell: (result) => `${results.indexOf(result) + 1}` },
    { title: "Volunteer", cell: (result) => volunteerLink({ ...result, id: result.volunteer }) },
    {
      title: "Standing",
      cell: ({ standing, caveat }) => [
        badge(standing),
        caveat && el("small", {}, CAVEATS[caveat] ?? caveat),
      ],
    },
    { title: "Sent", cell: ({ at, late }) => format.moment(at) + (late ? ", late" : "") },
    { title: "Build", cell: ({ build }) => build },
    { title: "Network", cell: ({ network }) => network?.slice(0, 8) },
  ]);
}

/**
 * @param {string} name
 * @param {BatchFile} file
 * @param {number} [sought]
 */
function unitsTable(name, { results, units, first, last }, sought) {
  const interest = (/** @type {FiledUnit} */ unit) =>
    4 * Number(unit.id === sought) + 2 * Number(unit.differs) + Number(unit.server !== null);
  const shown = [...units].sort((a, b) => interest(b) - interest(a)).slice(0, MOST_UNITS_SHOWN);
  /** @type {Column<FiledUnit>[]} */
  const columns = [
    {
      title: "ID",
      cell: ({ id, differs }) => [format.number(id), differs && badge("disputed", "differs")],
    },
    ...results.map((_, index) => ({
      title: `Result ${index + 1}`,
      style: "number",
      cell: (/** @type {FiledUnit} */ unit) => answerCell(unit, index),
    })),
    {
      title: "Server",
      style: "number",
      cell: ({ server }) => server !== null && format.number(server),
    },
  ];
  const hidden = last - first + 1 - shown.length;
  return el(
    "div",
    {},
    dataTable(`Answers of ${name}`, shown, columns, ({ id }) => id === sought && "mine"),
    hidden > 0 && el("p", { class: "quiet" }, `Not shown: ${format.plural(hidden, "more unit")}.`),
  );
}

/**
 * An answer is marked if the server found another, or while nobody knows which is right.
 * @param {FiledUnit} unit
 * @param {number} result
 */
function answerCell({ answers, server, differs }, result) {
  const isSuspect = server === null ? differs : answers[result] !== server;
  return el(isSuspect ? "mark" : "span", {}, format.number(answers[result]));
}
