// The campaigns that are shown in full: the one that the visitor counts, and those that have ended.

/** @import { Campaign, Map as CampaignMap, History, Me, Pace } from "../lib/protocol.js" */

import { get } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { savedToken } from "../lib/identity.js";
import { campaignSection } from "../views/campaign.js";

/** While nothing seems to move, others' unconfirmed results may still arrive. */
const CHARTS_KEEP_MS = 30_000;

/** @typedef {{campaign: Campaign, pace: Pace, map: CampaignMap, history: History}} Report */

/** @type {Map<string, {progress: string, at: number, charts: [CampaignMap, History]}>} */
const fetched = new Map();

/**
 * @param {Campaign[]} campaigns
 * @param {Campaign | undefined} featured
 * @param {Me | null} me
 * @returns {Promise<Report[]>} The featured campaign's comes first.
 */
export function fetchReports(campaigns, featured, me) {
  const ended = campaigns.filter(({ state }) => !["running", "paused"].includes(state));
  const shown = new Set(featured ? [featured, ...ended] : ended);
  const reports = [...shown].map(async (campaign) => {
    const [pace, [map, history]] = await Promise.all([
      get(`/campaigns/${campaign.name}/pace`, savedToken()),
      chartsOf(campaign, me),
    ]);
    return { campaign, pace, map, history };
  });
  return Promise.all(reports);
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
 * @param {Campaign} campaign
 * @param {Me | null} me
 */
async function chartsOf({ name, confirmed_units: confirmed }, me) {
  const progress = [confirmed, me?.id, me?.pending_credit].join();
  const last = fetched.get(name);
  if (last?.progress === progress && performance.now() - last.at < CHARTS_KEEP_MS)
    return last.charts;

  const charts = await Promise.all([
    get(`/campaigns/${name}/map`, savedToken()),
    get(`/campaigns/${name}/history`),
  ]);
  fetched.set(name, { progress, at: performance.now(), charts });
  return charts;
}
