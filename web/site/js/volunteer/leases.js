// Getting a batch, keeping it, and handing it back.

/** @import { Campaign, Lease, Problem } from "../lib/protocol.js" */

import { ApiError, BUILD, get, request, retryAfter } from "../lib/api.js";
import { asVolunteer } from "../lib/identity.js";
import { backOff, sleep } from "./clock.js";

export const CLIENT_BUILD = `web-${BUILD}`;

/** @typedef {{lease: Lease, problem: Problem, token: string}} Assignment */
/** @typedef {{reason: string, retryAfter: number}} NoWork */

/**
 * The problems that we can count, by campaign.
 * @type {Map<string, Problem> | null}
 */
let knownProblems = null;

/** @returns {Promise<Assignment | NoWork>} */
export async function takeLease() {
  const problems = (knownProblems ??= await fetchProblems());
  return asVolunteer(async (token) => {
    const body = { campaigns: [...problems.keys()], build: CLIENT_BUILD };
    const { body: lease, headers } = await request("POST", "/leases", { token, body });
    if (lease) {
      return { lease, token, problem: /** @type {Problem} */ (problems.get(lease.campaign)) };
    }
    // By the next try, the server may have other campaigns.
    knownProblems = null;
    return { reason: headers.get("Loshu-Reason") ?? "", retryAfter: retryAfter(headers) };
  });
}

/**
 * Renews the lease until `done`, or until it is over. A late result is still welcome.
 * @param {Assignment} assignment
 * @param {AbortSignal} done
 */
export async function keepLease({ lease, token }, done) {
  let wait = lease.expires_in / 2;
  for (let failures = 0; ;) {
    await sleep(wait, done);
    if (done.aborted) return;
    try {
      const { body } = await request("POST", `/leases/${lease.id}/renew`, { token });
      [wait, failures] = [Math.max(body.expires_in, 1) / 2, 0];
    } catch (error) {
      if (!(error instanceof ApiError && error.isTemporary)) return;
      wait = backOff(++failures, error.retryAfter);
    }
  }
}

/**
 * Works while the tab closes, too. If it fails, the lease expires by itself.
 * @param {Assignment} assignment
 */
export function handBack({ lease, token }) {
  request("DELETE", `/leases/${lease.id}`, { token, keepalive: true }).catch(() => {});
}

async function fetchProblems() {
  /** @type {Campaign[]} */
  const campaigns = await get("/campaigns");
  const countable = campaigns.filter(({ problem }) => ["pairs", "residues"].includes(problem.kind));
  return new Map(countable.map(({ name, problem }) => [name, problem]));
}
