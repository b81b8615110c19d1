// A volunteer without a browser, who sends the binary's own answers, or lies.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { BINARY } from "../../driver/server.js";

const answerCache = new Map();

/** The last column of `loshu count --csv -`, by ID. */
export async function countNatively(...flags) {
  const { stdout } = await promisify(execFile)(BINARY, ["count", ...flags, "--csv", "-"]);
  const rows = stdout
    .split("\n")
    .filter((line) => /^\d+,/.test(line))
    .map((line) => line.split(","));
  return new Map(rows.map((cells) => [Number(cells[0]), cells.at(-1)]));
}

/** All the answers of a small campaign. */
function answersOf(campaign) {
  const flags = {
    "order-4": ["4", "--method", "glynn"],
    "order-5": ["5", "--method", "profile"],
    "order-5-terms": ["5", "--method", "terms"],
  };
  if (!answerCache.has(campaign))
    answerCache.set(campaign, countNatively("--order", ...flags[campaign]));
  return answerCache.get(campaign);
}

export class StandIn {
  static async join(server, profile = {}, { campaign = "order-5", build = "stand-in" } = {}) {
    const identity = await server.api("POST", "/volunteers", { body: profile });
    return Object.assign(new StandIn(), identity, { server, campaign, build });
  }

  lease() {
    return this.#send("POST", "/leases", { campaigns: [this.campaign] });
  }

  /** Counts one batch, if there is one. `alter` can change each true answer. */
  async countBatch(alter = (answer) => answer) {
    const lease = await this.lease();
    if (!lease) return null;
    const answers = [...(await answersOf(this.campaign))];
    const counts = answers
      .filter(([id]) => lease.first <= id && id <= lease.last)
      .map(([id, answer]) => String(alter(Number(answer), id)));
    await this.#send("PUT", `/leases/${lease.id}/result`, { counts });
    return lease;
  }

  async countAll(alter) {
    while (await this.countBatch(alter));
  }

  #send(method, path, body) {
    return this.server.api(method, path, {
      token: this.token,
      body: { ...body, build: this.build },
    });
  }
}
