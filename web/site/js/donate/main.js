// The donate page. It wires the session, which does the work, to the parts that show it.

/** @import { Campaign, Me, VolunteerRecord } from "../lib/protocol.js" */
/** @import { Report } from "../views/campaign.js" */

import { ApiError, get, serverEvents } from "../lib/api.js";
import { fetchCampaigns } from "../lib/catalogue.js";
import { byId } from "../lib/dom.js";
import { fetchMe } from "../lib/identity.js";
import { cached, poll } from "../lib/poll.js";
import { Session } from "../volunteer/session.js";
import { fetchReports, showCampaigns } from "./campaigns.js";
import { Controls } from "./controls.js";
import { closeDescriber } from "./describer.js";
import { Gallery } from "./gallery.js";
import { showCommand, showOperator } from "./native.js";
import { Picker } from "./picker.js";
import { ProfilePanel } from "./profile.js";
import { Prompts } from "./prompts.js";
import { showQuestion } from "./question.js";
import { showShare } from "./share.js";
import { showStatus } from "./status.js";
import { showTermsInHand } from "./term-in-hand.js";
import { Visit } from "./visit.js";

/** Drawing is most of what the page costs, and this still moves the bars once a second. */
const PAINT_GAP_MS = 650;

/**
 * @typedef {object} ServerState
 * @property {Campaign[]} campaigns
 * @property {Report[]} reports
 * @property {Me | null} me
 * @property {VolunteerRecord | null} record
 * @property {string | null} trouble
 */

/** @type {ServerState} */
const server = { campaigns: [], reports: [], me: null, record: null, trouble: null };
let isPaintDue = false;
let campaignsShown = { reports: server.reports, inHand: "" };

const session = new Session({
  onChange,
  onStored() {
    visit.noteBatch();
    refreshSoon();
  },
});
const visit = new Visit(session);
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
  const [campaigns, me] = await Promise.all([fetchCampaigns(), fetchMe()]);
  Object.assign(server, { campaigns, me });
  if (states() !== before) session.wake();
  picker.show(campaigns);
  const question = picker.question(campaigns);
  showQuestion(question);
  [server.reports, server.record] = await Promise.all([
    fetchReports(campaigns, [picker.featured(campaigns), question], me),
    me &&
      cached("record", [me.id, me.credit, me.pending_credit], () => get(`/volunteers/${me.id}`)),
    cached("operator", [], () => get("/operator")).then(showOperator),
  ]);
  visit.noteRecord(server.record);
}

function onChange() {
  visit.noteTime();
  controls.showState();
  // Not left to `paint`, which does little in a hidden tab.
  if (session.slots.length === 0) closeDescriber();
  if (isPaintDue) return;
  isPaintDue = true;
  setTimeout(paintWhatIsDue, PAINT_GAP_MS);
}

function paintWhatIsDue() {
  isPaintDue = false;
  paint();
}

function paint() {
  const { campaigns, reports, me, record } = server;
  showStatus({ session, onBattery: controls.isHeldByBattery, ...server });
  if (document.hidden) return;
  visit.show(me, record, campaigns);
  showShare(session, server, {
    countingNow: reports[0]?.pace.counting_now ?? 0,
    seconds: record ? visit.secondsGiven(record, campaigns) : 0,
  });
  showTermsInHand(session, campaigns);
  showCommand(picker.chosenOf(campaigns)?.name ?? "", me !== null);
  prompts.show(me);
  profile.show(me);
  gallery.show(session, campaigns, picker.question(campaigns));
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
