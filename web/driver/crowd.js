// Fills a server's database with a made-up month of work, for screenshots and benchmarks. It writes
// the rows directly, with the sqlite3 program, since the API cannot send results into the past.

/** @import { Server } from "./server.js" */

import { execFileSync } from "node:child_process";
import { join } from "node:path";

const NAMES = [
  "Ada",
  "Emmy Noether",
  "楊輝",
  "الخوارزمي",
  "Ὑπατία",
  "Srinivasa",
  "Sofya Kovalevskaya",
  "Benjamin F.",
];
const TEAMS = [
  "Analytical Engines",
  "Göttingen",
  "洛書",
  "Night shift at the observatory",
  "Class 9b",
];

/**
 * The server's first campaign has to be a new one of order 8: its answers are all 0.
 * @param {Server} server
 * @param {{volunteers: number, results: number}} size
 */
export async function addCrowd(server, { volunteers, results }) {
  await server.kill();
  const input = `
    PRAGMA synchronous = OFF; PRAGMA cache_size = -200000; BEGIN;
    INSERT INTO teams (name, folded) SELECT value, lower(value) FROM json_each('${JSON.stringify(TEAMS)}');
    INSERT INTO volunteers (id, token_hash, name, team, joined_at, audits_owed)
    SELECT value, randomblob(32), '${JSON.stringify(NAMES)}' ->> ((value - 1) % ${NAMES.length + 1}),
           iif(value % 7 BETWEEN 1 AND ${TEAMS.length}, value % 7, NULL), unixepoch() - 31 * 86400, 0
    FROM generate_series(1, ${volunteers});

    -- The crowd grows over the month, with ups and downs, and a few do most of the work.
    CREATE TEMP TABLE work AS
    SELECT value AS batch,
           unixepoch() - CAST(30 * 86400 * (1 - share - sin(27 * pi() * share) / 160) AS INTEGER) AS at,
           CAST(${volunteers} * pow(value * 0.6180339887 - floor(value * 0.6180339887), 3) AS INTEGER) AS who
    FROM (SELECT value, pow(value / ${results / 2}.0, 0.7) AS share FROM generate_series(1, ${results / 2}));

    INSERT INTO batches (campaign, number) SELECT 1, batch FROM work;
    INSERT INTO results (campaign, batch, place, volunteer, nonce, received_at, late, earned, standing, answers)
    SELECT 1, batch, value, (who + value * (1 + batch % 97)) % ${volunteers} + 1, value, at, 0, 1, 0, x'00'
    FROM work CROSS JOIN generate_series(0, 1);
    UPDATE results SET standing = 1;
    UPDATE batches SET state = 5, first_witness = 0, second_witness = 1, confirmed_at = at,
                       audited = number % 300 = 0 FROM work WHERE batch = number;
    UPDATE progress SET frontier = ${results / 2 + 1} WHERE campaign = 1;
    INSERT INTO history SELECT 1, at / 600 * 600, max(batch) FROM work GROUP BY 2;
    INSERT INTO daily_credit SELECT received_at / 86400, volunteer, 1000 * count(*) FROM results GROUP BY 1, 2;
    UPDATE volunteers SET credit = 1000 * credited FROM contributions WHERE volunteer = id;
    UPDATE activity SET failed_audits = at / 300 % 211 = 0, longest_queue = at / 300 % 211 / 9, last_queue = 0;
    COMMIT;`;
  execFileSync("sqlite3", ["-bail", join(server.folder, "loshu.db")], { input });
  await server.resume();
}
