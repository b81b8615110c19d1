// The donate page. It wires the session, which does the work, to the parts that show it.

/** @import { Campaign, Me } from "../lib/protocol.js" */
/** @import { Report } from "./campaigns.js" */

import { ApiError, serverEvents } from "../lib/api.js";
import { fetchCampaigns } from "../lib/catalogue.js";
import { byId } from "../lib/dom.js";
import { fetchMe } from "../lib/identity.js";
import { poll } from "../lib/poll.js";
import { Session } from "../volunteer/session.js";
import { fetchReports, showCampaigns } from "./campaigns.js";
import { Controls } from "./controls.js";
import { Gallery } from "./gallery.js";
import { Picker } from "./picker.js";
import { ProfilePanel } from "./profile.js";
import { Prompts } from "./prompts.js";
import { showShare } from "./share.js";
import { showStatus } from "./status.js";

/** Drawing is most of what the page costs, and this still moves the bars once a second. */
const PAINT_GAP_MS = 650;

/** @type {{campaigns: Campaign[], reports: Report[], me: Me | null, trouble: string | null}} */
const server = { campaigns: [], reports: [], me: null, trouble: null };
let isPaintDue = false;
let campaignsShown = { reports: server.reports, inHand: "" };

const session = new Session({ onChange, onStored: () => refreshSoon() });
const picker = new Picker(session, () => refreshSoon());
const controls = new Controls(session, paint);
const profile = new ProfilePanel(session, () => refreshSoon());
const prompts = new Prompts((me) => {
  server.me = me;
  paint();
});
const gallery = new Gallery();
const refreshSoon = poll(refresh, (error) => {
  if (error !== null && !(error instanceof ApiError)) return console.error(error);
  server.trouble = error?.code ?? null;
  paint();
});

serverEvents.addEventListener("outdated", () => (byId("outdated").hidden = false));
byId("reload").addEventListener("click", () => location.reload());
document.addEventListener("visibilitychange", paint);
document.addEventListener("click", keepThisTabCounting);
controls.apply();

async function refresh() {
  const states = () => server.campaigns.map(({ state }) => state).join();
  const before = states();
  [server.campaigns, server.me] = await Promise.all([fetchCampaigns(), fetchMe()]);
  if (states() !== before) session.wake();
  picker.show(server.campaigns);
  server.reports = await fetchReports(
    server.campaigns,
    picker.featured(server.campaigns),
    server.me,
  );
}

function onChange() {
  controls.showState();
  // Not left to `paint`, which skips the gallery in a hidden tab.
  if (session.slots.length === 0) gallery.rest();
  if (isPaintDue) return;
  isPaintDue = true;
  setTimeout(paintWhatIsDue, PAINT_GAP_MS);
}

function paintWhatIsDue() {
  isPaintDue = false;
  paint();
}

function paint() {
  showStatus({ session, onBattery: controls.isHeldByBattery, ...server });
  if (document.hidden) return;
  showShare(session, server.me, server.reports[0]?.pace.counting_now ?? 0);
  prompts.show(server.me);
  profile.show(server.me);
  gallery.show(session, server.campaigns, picker.featured(server.campaigns));
  paintCampaigns();
}

/** Their maps are the dearest thing to draw, so they wait for news. */
function paintCampaigns() {
  const inHand = session.slots.flatMap(({ activity }) =>
    activity.state === "counting" ? activity.run.leases[0].campaign : [],
  );
  if (campaignsShown.reports === server.reports && campaignsShown.inHand === inHand.join()) return;
  campaignsShown = { reports: server.reports, inHand: inHand.join() };
  showCampaigns(server.reports, inHand);
}

/**
 * Leaving the page would end the count, so links open beside it meanwhile.
 * @param {MouseEvent} event
 */
function keepThisTabCounting({ target }) {
  const link = target instanceof Element && target.closest("a:not([download], [href^='#'])");
  if (link) link.setAttribute("target", session.state === "stopped" ? "_self" : "_blank");
}
