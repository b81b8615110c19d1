// The page of one term, named in the address as ?campaign=NAME&term=N.

/** @import { Campaign, TermState } from "./lib/protocol.js" */

import { siteUrl } from "./lib/address.js";
import { get } from "./lib/api.js";
import { byId, el, facts, fill, showTrouble } from "./lib/dom.js";
import * as format from "./lib/format.js";
import { parseId } from "./lib/numbers.js";
import { poll } from "./lib/poll.js";
import { breakable } from "./views/campaign.js";
import { volunteerList } from "./views/people.js";
import { termLink } from "./views/terms.js";

const REFRESH_SECONDS = 10;

/** @type {Record<TermState, string>} */
const STATES = {
  open: "Not all of its batches are confirmed yet",
  confirmed: "Confirmed, and waiting for its seal",
  recounting: "It failed a check, and the server is counting it again",
  sealed: "Sealed: a second count, modulo a new prime, agrees",
  failed: "Its seal broke, although the server's own count agrees with the volunteers",
};

const query = new URLSearchParams(location.search);
const typed = query.get("term") || "1";
byId("number", HTMLInputElement).value = typed;
poll(refresh, showTrouble, REFRESH_SECONDS);

async function refresh() {
  const wanted = query.get("campaign");
  const campaigns = await get("/campaigns");
  const campaign = campaigns.find(({ name, terms }) => terms && name === (wanted || name));
  if (!campaign?.terms) throw new Error("This server has no such count in terms.");
  const { name, about, terms } = campaign;
  byId("campaign", HTMLInputElement).value = name;
  const number = parseId(typed);
  const last = campaign.partial ? Infinity : terms.count;
  if (number > last) throw new Error(`The last term is ${format.number(last)}.`);
  const { value, weight, state, volunteers, first, prime } = await get(
    `/campaigns/${name}/terms/${number}`,
  );

  const title = `Term ${format.number(number)} of ${format.uncapitalised(about.title)}`;
  document.title = `${title} · Lo Shu`;
  fill(byId("title"), title);
  fill(
    byId("term"),
    facts([
      [
        "Value",
        value === null ? "Not known yet" : el("strong", { class: "count" }, ...breakable(value)),
      ],
      ["Weight", `It counts ${format.plural(weight, "time")} in the sum`],
      ["State", STATES[state], prime !== null && `. The prime was ${format.number(prime)}`],
      ["Counted by", ...(volunteers.length > 0 ? volunteerList(volunteers) : ["Nobody yet"])],
    ]),
    value !== null && sealCommand(campaign, number, value),
    el(
      "p",
      { class: "links" },
      number > 1 && termLink(name, number - 1, "Previous term"),
      number < last && termLink(name, number + 1, "Next term"),
      el("a", { href: siteUrl(`explore?campaign=${name}&id=${first}`) }, "Look inside"),
      el("a", { href: siteUrl(`?campaign=${name}`) }, "Help with this count"),
    ),
  );
}

/**
 * @param {Campaign} campaign
 * @param {number} term
 * @param {string} value
 */
function sealCommand({ problem }, term, value) {
  return el(
    "section",
    {},
    el("h2", {}, "Check it yourself"),
    el("p", {}, "This counts the term again, modulo a prime of your own, and compares:"),
    el(
      "pre",
      {},
      el("code", {}, `loshu seal --order ${problem.order} --term ${term} --value ${value}`),
    ),
    el("p", {}, el("a", { href: siteUrl("about") }, "About the loshu program")),
  );
}
