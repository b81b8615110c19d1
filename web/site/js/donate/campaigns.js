// The campaigns that are shown in full: the visitor's, the open question, and those that have ended.

/** @import { Campaign, Me } from "../lib/protocol.js" */
/** @import { Report } from "../views/campaign.js" */

import { get } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { savedToken } from "../lib/identity.js";
import { cached } from "../lib/poll.js";
import { campaignSection } from "../views/campaign.js";
import { fetchTermsOf, hasRunningSum } from "../views/terms.js";

const NAMES_IN_CREDITS = 12;

/**
 * @param {Campaign[]} campaigns
 * @param {(Campaign | undefined)[]} first The campaigns to show in any case.
 * @param {Me | null} me
 */
export function fetchReports(campaigns, first, me) {
  const ended = campaigns.filter(({ state }) => !["running", "paused"].includes(state));
  const shown = new Set([...first.filter((campaign) => campaign !== undefined), ...ended]);
  return Promise.all([...shown].map((campaign) => fetchReport(campaign, me)));
}

/**
 * @param {Report[]} reports
 * @param {string[]} inHand The campaigns that this tab is counting, which the server may not have
 *   known when it last answered.
 */
export function showCampaigns(reports, inHand) {
  const sections = reports.map((report) => {
    const least = Number(inHand.includes(report.campaign.name));
    const pace = { ...report.pace, counting_now: Math.max(least, report.pace.counting_now) };
    return campaignSection({ ...report, pace });
  });
  fill(byId("campaigns"), ...sections);
}

/**
 * Most parts are fetched again only when the campaign's status shows that they have changed.
 * @param {Campaign} campaign
 * @param {Me | null} me
 * @returns {Promise<Report>}
 */
async function fetchReport(campaign, me) {
  const { name, state, terms, confirmed_batches: done, waiting_batches: waiting } = campaign;
  const own = [me?.id, me?.credit, me?.pending_credit];
  /** @type {typeof cached} */
  const part = (key, version, load) => cached(`${name} ${key}`, version, load);
  const [pace, map, history, milestones, credits, sums, helped] = await Promise.all([
    get(`/campaigns/${name}/pace`, savedToken()),
    part("map", [done, waiting, ...own], () => get(`/campaigns/${name}/map`, savedToken())),
    part("history", [done], () => get(`/campaigns/${name}/history`)),
    part("milestones", [done, me?.name], () => get(`/campaigns/${name}/milestones`)),
    state === "accepted"
      ? part("credits", [me?.name], () =>
          get(`/leaderboard?campaign=${name}&limit=${NAMES_IN_CREDITS}`),
        )
      : null,
    hasRunningSum(campaign)
      ? part("sums", [terms?.summed, terms?.running_sum], () =>
          get(`/campaigns/${name}/running-sum`),
        )
      : null,
    terms && me && part("terms", own, () => fetchTermsOf(name, me.id)),
  ]);
  return { campaign, pace, map, history, milestones, credits, sums, myTerms: helped ?? [] };
}
