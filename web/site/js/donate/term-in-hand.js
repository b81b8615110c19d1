// Says which terms the visitor is working on, in a campaign that has terms.

/** @import { Campaign } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */

import { byId, fill } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { termLink } from "../views/terms.js";
import { describe } from "./describer.js";

/** @type {Map<string, number | undefined>} The term of each batch in hand, by its lease. */
let known = new Map();

/**
 * @param {Session} session
 * @param {Campaign[]} campaigns
 */
export function showTermsInHand(session, campaigns) {
  const earlier = known;
  known = new Map();
  const links = new Map();
  for (const { activity } of session.slots) {
    const lease = activity.state === "counting" ? activity.run.unfinished[0] : undefined;
    const campaign = campaigns.find(({ name }) => name === lease?.campaign);
    if (!lease || !campaign?.terms) continue;
    const term = earlier.get(lease.id);
    known.set(lease.id, term);
    if (term) links.set(term, termLink(campaign.name, term, `term ${format.number(term)}`));
    if (earlier.has(lease.id)) continue;
    describe(campaign.problem, lease.first).then(
      (unit) => known.has(lease.id) && known.set(lease.id, "term" in unit ? unit.term : undefined),
      // Only this line stays empty. If the browser is at fault, the counting workers will say so.
      () => {},
    );
  }
  // The line stays while the term of the next batch is looked up.
  if (links.size === 0 && known.size > 0) return;
  const list = [...links.values()].flatMap((link) => [", ", link]).slice(1);
  fill(byId("term-in-hand"), ...(list.length > 0 ? ["You are working on ", ...list, "."] : []));
}
