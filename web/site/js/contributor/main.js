// The page of a volunteer, at /volunteers/ID, or of a team, at /teams/ID.

/** @import { Campaign, TeamRecord, VolunteerRecord } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fetchCampaigns } from "../lib/catalogue.js";
import { byId, el, fill, showTrouble } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { poll } from "../lib/poll.js";
import { teamName, teamPageLink, volunteerName, volunteerPageLink } from "../views/people.js";
import { fetchTermsOf, termTiles } from "../views/terms.js";
import { contributionsTable, creditPlot, membersTable, recentTable, standing } from "./parts.js";

const REFRESH_SECONDS = 15;

const [kind, id] = location.pathname.split("/").slice(-2);
const isTeam = kind === "teams";

showBadge();
poll(refresh, showTrouble, REFRESH_SECONDS);

async function refresh() {
  const [record, campaigns] = await Promise.all([
    isTeam ? get(`/teams/${id}`) : get(`/volunteers/${id}`),
    fetchCampaigns(),
  ]);
  const heading = el("h1", {}, isTeam ? teamName(record) : volunteerName(record));
  document.title = `${heading.textContent} · Lo Shu`;
  fill(byId("who"), heading, el("p", { class: "lede quiet" }, ...introduction(record)));
  fill(byId("standing"), standing(record, campaigns, isTeam ? teamPageLink : volunteerPageLink));
  fill(byId("days"), creditPlot(record.days));
  fill(byId("contributions"), contributionsTable(record.campaigns, campaigns));
  fill(byId("members"), ...("members" in record ? membersTable(record) : []));
  fill(byId("recent"), recentTable(record.recent, campaigns, isTeam));
  byId("record").hidden = false;
  if (!isTeam) await showTerms(record, campaigns);
}

/**
 * @param {VolunteerRecord | TeamRecord} record
 * @param {Campaign[]} campaigns
 */
async function showTerms(record, campaigns) {
  const lists = campaigns
    .filter(({ name, terms }) => terms && record.campaigns.some((part) => part.campaign === name))
    .map(async ({ name, about }) => {
      const terms = await fetchTermsOf(name, record.id);
      const title = el("h2", {}, `Terms of ${format.uncapitalised(about.title)}`);
      return terms.length > 0 ? [title, termTiles(name, terms)] : [];
    });
  fill(byId("terms"), ...(await Promise.all(lists)).flat());
}

/** @param {VolunteerRecord | TeamRecord} record */
function introduction(record) {
  if ("members" in record) {
    const join = el("a", { href: siteUrl("#you") }, "type its name");
    const size = `A team of ${format.plural(record.members, "volunteer")}.`;
    return record.name === null ? [size] : [`${size} To join, `, join, " as your team."];
  }
  if (record.local) return ["The server's own volunteer confirms results, and is not ranked."];
  const since = `A volunteer since ${format.date(record.joined_at)}`;
  return record.team ? [`${since}, in the team `, teamPageLink(record.team), "."] : [`${since}.`];
}

/** The snippets hold no name, so no name can break out of them. */
function showBadge() {
  const [page, image] = [siteUrl(`${kind}/${id}`), siteUrl(`api/v1/${kind}/${id}/badge.svg`)];
  byId("badge", HTMLImageElement).src = image;
  const snippets = {
    "badge-markdown": `[![Lo Shu](${image})](${page})`,
    "badge-html": `<a href="${page}"><img src="${image}" alt="Lo Shu"></a>`,
  };
  for (const [id, snippet] of Object.entries(snippets)) {
    const field = byId(id, HTMLInputElement);
    field.value = snippet;
    field.addEventListener("focus", () => field.select());
  }
}
