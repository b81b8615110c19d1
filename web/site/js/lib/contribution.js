// What the batches of a volunteer or a team amount to.

/** @import { Campaign, Record as ContributorRecord } from "./protocol.js" */

import * as format from "./format.js";
import { sum } from "./numbers.js";

/**
 * What their batches would take one core of the reference machine. Browsers take longer.
 * @param {ContributorRecord} record
 * @param {Campaign[]} campaigns
 */
export function estimatedSeconds(record, campaigns) {
  const seconds = parts(record, campaigns).map(
    ({ sent, campaign: { units, batches, about } }) =>
      ((sent * units) / batches) * (about.recount_seconds ?? 0),
  );
  return sum(seconds);
}

/**
 * Their share of the confirmed batches, in the campaign in which they have earned most.
 * @param {ContributorRecord} record
 * @param {Campaign[]} campaigns
 */
export function largestShare(record, campaigns) {
  /** @param {ReturnType<typeof parts>[number]} part */
  const credit = ({ credited, campaign }) => credited * campaign.batch_size * campaign.unit_credit;
  const [part] = parts(record, campaigns).sort((one, other) => credit(other) - credit(one));
  if (!part?.credited) return null;
  const { confirmed_batches: all, about } = part.campaign;
  // The record can be a moment newer than the campaign's status.
  const percent = format.percent(part.credited, Math.max(all, part.credited));
  return { percent, title: format.uncapitalised(about.title) };
}

/**
 * @param {ContributorRecord} record
 * @param {Campaign[]} campaigns
 */
function parts(record, campaigns) {
  return record.campaigns.flatMap((part) => {
    const campaign = campaigns.find(({ name }) => name === part.campaign);
    return campaign ? { ...part, campaign } : [];
  });
}
