// Times what volunteers get. `scripts/bench` builds the binary, explains the flags and runs this.

/** @import { Effort, Work } from "./campaign.js" */

import { execFile } from "node:child_process";
import { parseArgs, promisify } from "node:util";
import { BINARY } from "../driver/server.js";
import { sum } from "../site/js/lib/numbers.js";
import { runCampaign } from "./campaign.js";
import { runCommand } from "./command.js";

const WORK = [
  "order-7:1-32000",
  "order-7:400001-432000",
  "order-7:785191-817190",
  "order-8-folded:1234567-1234590",
  "semi-magic-6:4600001-4600032",
];
/** The paper's method is timed on four IDs at each of this many places in a range. */
const BASELINE_PLACES = 8;

runCommand(async () => {
  const { values: options } = parseArgs({
    options: {
      rounds: { type: "string", default: "3" },
      work: { type: "string", multiple: true, default: WORK },
      client: { type: "string", multiple: true, default: ["native", "chromium", "firefox"] },
      batch: { type: "string" },
      against: { type: "string" },
    },
  });
  if (!(Number(options.rounds) >= 1)) throw new Error("--rounds takes a number.");
  const works = options.work.map((text) => parseWork(text, options.batch));

  /** @type {Map<string, (Effort & {ratio: number, memoryRatio: number, speedUp: number})[]>} */
  const rows = new Map();
  for (let round = 0; round < Number(options.rounds); round++) {
    for (const work of works) {
      const sums = new Set();
      for (const client of options.client) {
        // Side by side, both meet the same state of the machine, and both cores are busy.
        const [now, then] = await Promise.all(
          [BINARY, options.against ?? BINARY].map((binary) => runCampaign(binary, work, client)),
        );
        const row = `${work.campaign}, ${work.first}-${work.last} | ${client}`;
        if (sums.add(now.sum).add(then.sum).size > 1) throw new Error(`Answers differ: ${row}.`);
        const [ratio, speedUp] = [now.seconds / then.seconds, await againstPaper(work, now)];
        console.error(row, JSON.stringify({ now, then, ratio, speedUp }));
        const memoryRatio = now.mebibytes / then.mebibytes;
        rows.set(row, [...(rows.get(row) ?? []), { ...now, ratio, memoryRatio, speedUp }]);
      }
    }
  }

  const ratios = "against the other binary | times the paper's speed";
  console.log(`| work | client | CPU time | ${ratios} | memory | jobs | busy | first result |`);
  console.log("|---|---|--:|--:|--:|--:|--:|--:|--:|");
  for (const [row, figures] of rows) {
    const median = (/** @type {Exclude<keyof (typeof figures)[0], "sum">} */ field) =>
      figures.map((figure) => figure[field]).sort((a, b) => a - b)[figures.length >> 1];
    const cells = [
      `${median("seconds").toFixed(1)} s`,
      median("ratio").toFixed(2),
      median("speedUp") ? median("speedUp").toFixed(0) : "",
      `${median("mebibytes").toFixed(0)} MiB (${median("memoryRatio").toFixed(2)})`,
      median("jobs"),
      `${(100 * median("busy")).toFixed(1)}%`,
      `${median("firstResult").toFixed(1)} s`,
    ];
    console.log(`| ${row} | ${cells.join(" | ")} |`);
  }
});

/**
 * @param {string} text
 * @param {string} [batch]
 * @returns {Work}
 */
function parseWork(text, batch) {
  const [, campaign, first, last] = /^(.+):(\d+)-(\d+)$/.exec(text) ?? [];
  if (!campaign) throw new Error(`--work takes a campaign and IDs, such as ${WORK[0]}.`);
  return { campaign, first: Number(first), last: Number(last), batch };
}

/**
 * How many times as fast as the paper's method a client was, or NaN for another campaign than the
 * paper's. That method runs twice side by side, as the clients did.
 * @param {Work} work
 * @param {Effort} effort
 */
async function againstPaper({ campaign, first, last }, { seconds, liveUnits }) {
  if (campaign !== "order-7") return NaN;
  const timeHalf = async (/** @type {number} */ half) => {
    const runs = [];
    for (let place = half; place < BASELINE_PLACES; place += 2) {
      const id = first + Math.floor(((place + 0.5) * (last - first - 3)) / BASELINE_PLACES);
      const flags = ["--order", "7", "--method", "profile", "--threads", "1", "--csv", "-"];
      const command = [BINARY, "count", ...flags, "--ids", `${id}-${id + 3}`];
      const timed = ["-c", 'TIMEFORMAT="%U %S"; LC_ALL=C; time "$@" 2>/dev/null', "-", ...command];
      const { stdout, stderr } = await promisify(execFile)("bash", timed);
      // The pairs that count 0 take no time.
      const live = stdout.match(/,[1-9]\d*$/gm)?.length ?? 0;
      runs.push({ live, seconds: sum(stderr.split(" ").map(Number)) });
    }
    return runs;
  };
  const runs = (await Promise.all([0, 1].map(timeHalf))).flat();
  const secondsALivePair = sum(runs.map((run) => run.seconds)) / sum(runs.map((run) => run.live));
  return (secondsALivePair * liveUnits) / seconds;
}
