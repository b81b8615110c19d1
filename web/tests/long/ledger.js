// Follows each of the soak's results from the client that finished it into the server's database.

import { LEASE, RESULT } from "../support/relay.js";
import { eventually } from "../support/scene.js";

const clientOf = (build) => (build.startsWith("web-") ? "tab" : "native");

export class Ledger {
  /** By the lease's ID: `{client, batch, leasedAt, isFinished, storedAt, wasRolledBack}`. */
  #leases = new Map();

  /** Takes note of a request that reached the server, whether or not its reply gets back. */
  observe(request, body, reply) {
    if (LEASE.test(request) && reply.status === 201) {
      const [first, client] = [JSON.parse(reply.body), clientOf(JSON.parse(body).build)];
      for (const { id, batch } of [first, ...(first.more ?? [])]) {
        this.#leases.set(id, { client, batch, leasedAt: performance.now() });
      }
    } else if (RESULT.test(request) && reply.status === 200) {
      const stored = { storedAt: performance.now(), wasRolledBack: false };
      Object.assign(this.#leases.get(leaseIn(request)), stored);
    }
  }

  /** A client has saved this lease's result, or has tried to send it. */
  noteFinished(id) {
    this.#leases.get(id).isFinished = true;
  }

  /** The operator's restore discards what was stored since the backup began. No client can help that. */
  noteRestore(backupAt) {
    for (const lease of this.finished) lease.wasRolledBack ||= lease.storedAt >= backupAt;
  }

  get finished() {
    return [...this.#leases.values()].filter(({ isFinished }) => isFinished);
  }

  hasCountedSince(client, moment) {
    return this.finished.some((it) => it.client === client && it.leasedAt > moment && it.storedAt);
  }

  /** Those of `leases` whose results the database should have, and lacks. */
  async missingFrom(server, campaign, leases) {
    const missing = [];
    for (const lease of leases.filter(({ wasRolledBack }) => !wasRolledBack)) {
      // So many requests can run into the server's rate limit.
      const route = `/admin/campaigns/${campaign}/batches/${lease.batch}`;
      const { results } = await eventually(() => server.get(route));
      if (!results.some(({ build }) => clientOf(build) === lease.client)) missing.push(lease);
    }
    return missing;
  }
}

/** The lease's ID in a request that sends a result. */
export function leaseIn(request) {
  return request.split("/").at(-2);
}
