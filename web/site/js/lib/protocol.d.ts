// Generated from cli/tests/openapi.json by `npm run types`. Do not edit.

export type Roots = Answers | Action;
export type Duty = "dispute" | "probation" | "recount" | "requested" | "sample";
export type Dispute = "open" | "settled";
export type Caveat = "repeat" | "over-budget" | "was-public";
export type Standing = "pending" | "credited" | "unpaid" | "outvoted" | "refuted" | "void";
export type BatchState = "untouched" | "open" | "waiting" | "disputed" | "recounting" | "confirmed";
export type SealState = "unsealed" | "counting" | "counted" | "holds" | "broken";
export type JobState = "running" | "done" | "cancelled";
export type Obstacle =
  "unconfirmed" | "disputes" | "audits" | "reviewing" | "adding-up" | "failed-check";
export type Problem = { kind: string; order: number };
export type CampaignState = "running" | "paused" | "accepted" | "failed-check";
export type ReachedMilestone = Milestone & {
  at: number;
  batch: number;
  by: Witness[];
};
export type TermState = "open" | "confirmed" | "recounting" | "sealed" | "failed";
export type TeamRecord = Record & {
  leaders: Scorer[];
  members: number;
};
export type Record = Scorer & {
  ahead: Scorer | null;
  campaigns: Contribution[];
  days: DayOfCredit[];
  pending_credit: number;
  rank: number | null;
  recent: RecentResult[];
};
export type VolunteerRecord = Record & {
  joined_at: number;
  local: boolean;
  team: Named | null;
};
export type Action =
  | (Batches & {
      action: "audit";
    })
  | (Batches & {
      action: "recount";
    })
  | (Batches & {
      action: "reopen";
    })
  | {
      action: "cancel";
      job: number;
    }
  | {
      action: "block";
      volunteer: number;
    }
  | {
      action: "unblock";
      volunteer: number;
    }
  | {
      action: "void-build";
      build: string;
    }
  | {
      action: "restore-build";
      build: string;
    }
  | {
      action: "hide-name";
      volunteer: number;
    }
  | {
      action: "show-name";
      volunteer: number;
    }
  | {
      action: "hide-team";
      team: number;
    }
  | {
      action: "show-team";
      team: number;
    }
  | {
      action: "pause";
      campaign: string;
    }
  | {
      action: "resume";
      campaign: string;
    }
  | {
      action: "open";
      campaign: string;
    }
  | {
      action: "move";
      campaign: string;
      place: number;
    };

export interface Answers {
  "POST /admin/actions": Effect;
  "POST /admin/actions/preview": Effect;
  "GET /admin/activity": Activity;
  "GET /admin/builds": Builds;
  "GET /admin/campaigns/{name}/batches/{number}": BatchFile;
  "PUT /admin/campaigns/{name}/seal": SealStatus;
  "POST /admin/campaigns/{name}/term-seals": SealsReceipt;
  "GET /admin/campaigns/{name}/units/{id}": BatchFile;
  "GET /admin/disputes": Disputes;
  "GET /admin/jobs": Jobs;
  "GET /admin/log": Log;
  "GET /admin/overview": Overview;
  "GET /admin/volunteers": Accounts;
  "GET /admin/volunteers/{id}": VolunteerFile;
  "GET /campaigns": Campaign[];
  "GET /campaigns/{name}": Campaign;
  "GET /campaigns/{name}/batches/{number}": BatchRecord;
  "GET /campaigns/{name}/history": History;
  "GET /campaigns/{name}/map": Map;
  "GET /campaigns/{name}/milestones": Milestones;
  "GET /campaigns/{name}/pace": Pace;
  "GET /campaigns/{name}/results.csv": null;
  "GET /campaigns/{name}/running-sum": RunningSum;
  "GET /campaigns/{name}/terms": TermList;
  "GET /campaigns/{name}/terms.csv": null;
  "GET /campaigns/{name}/terms/{term}": TermRecord;
  "GET /campaigns/{name}/units/{id}": Unit;
  "GET /campaigns/{name}/volunteers.csv": null;
  "GET /descriptions": {
    [k: string]: About;
  };
  "GET /leaderboard": Leaderboard;
  "POST /leases": Lease | null;
  "POST /leases/hand-back": null;
  "DELETE /leases/{id}": null;
  "POST /leases/{id}/renew": Renewal;
  "PUT /leases/{id}/result": Receipt;
  "GET /operator": Operator;
  "GET /teams/{id}": TeamRecord;
  "GET /teams/{id}/badge.svg": null;
  "POST /volunteers": Identity;
  "DELETE /volunteers/me": null;
  "GET /volunteers/me": Me;
  "PATCH /volunteers/me": Me;
  "GET /volunteers/{id}": VolunteerRecord;
  "GET /volunteers/{id}/badge.svg": null;
  "GET /waiting": Waiting;
}
export interface Effect {
  batches_reopened: number;
  credit_removed: number;
  results_restored: number;
  results_voided: number;
  units_to_count?: number;
  volunteers_affected: number;
}
export interface Activity {
  stretches: Stretch[];
}
export interface Stretch {
  at: number;
  failed_audits: number;
  longest_queue: number;
  results: number;
}
export interface Builds {
  builds: Build[];
  total: number;
}
export interface Build {
  build: string;
  results: number;
  voided: boolean;
}
export interface BatchFile {
  audit_due: Duty | null;
  audits: FiledAudit[];
  batch: number;
  campaign: string;
  differing_units: number;
  dispute: Dispute | null;
  first: number;
  last: number;
  leases: FiledLease[];
  log: LogEntry[];
  recounted: boolean;
  results: FiledResult[];
  state: BatchState;
  units: FiledUnit[];
}
export interface FiledAudit {
  answer: string;
  at: number;
  unit: number;
}
export interface FiledLease {
  expires_in: number;
  volunteer: number;
}
export interface LogEntry {
  action: string;
  actor: string;
  at: number;
  batch: number | null;
  campaign: string | null;
  detail: string;
  id: number;
  volunteer: number | null;
}
export interface FiledResult {
  at: number;
  build: string | null;
  caveat: Caveat | null;
  late: boolean;
  local: boolean;
  name: string | null;
  network: string | null;
  standing: Standing;
  volunteer: number;
}
export interface FiledUnit {
  answers: string[];
  differs: boolean;
  id: number;
  server: string | null;
}
export interface SealStatus {
  command: string | null;
  counted: number;
  prime: number | null;
  residue: number | null;
  state: SealState;
}
export interface SealsReceipt {
  broken: number[];
  holding: number;
  outdated: number[];
}
export interface Disputes {
  disputes: BatchFile[];
  total: number;
}
export interface Jobs {
  jobs: Job[];
  total: number;
}
export interface Job {
  action: string;
  actor: string;
  build: string | null;
  campaign: string;
  cancellable: boolean;
  done: number;
  ended_at: number | null;
  first: number;
  id: number;
  last: number;
  started_at: number;
  state: JobState;
  total: number;
  volunteer: number | null;
}
export interface Log {
  entries: LogEntry[];
  total: number;
}
export interface Overview {
  campaigns: Verification[];
  unopened: string[];
}
export interface Verification {
  audits_due: number;
  batches: BatchCounts;
  blockers: Blocker[];
  campaign: Campaign;
  checks: Check[];
  estimate: number | null;
  offered: boolean;
  open_disputes: number;
  subtotals: Subtotal[];
  sum: string | null;
}
export interface BatchCounts {
  confirmed: number;
  disputed: number;
  open: number;
  recounting: number;
  untouched: number;
  waiting: number;
}
export interface Blocker {
  count: number;
  kind: Obstacle;
  message: string;
}
export interface Campaign {
  about: About;
  active_volunteers: number;
  audited_batches: number;
  batch_size: number;
  batches: number;
  checks: CheckWorth[];
  confirmed_batches: number;
  confirmed_units: number;
  first: number;
  last: number;
  licence: string;
  name: string;
  partial: boolean;
  problem: Problem;
  seal: SealStatus | null;
  seconds_left: number | null;
  state: CampaignState;
  terms: TermsStatus | null;
  total: string | null;
  unit_credit: number;
  units: number;
  units_per_second: number;
  waiting_batches: number;
}
export interface About {
  adds_up: boolean;
  audit_seconds: number | null;
  definition: string;
  estimates: Estimate[];
  family: string;
  purpose: string;
  recount_seconds: number | null;
  squares: string;
  story: string;
  superseded: boolean;
  title: string;
  unit: string;
  units: string;
}
export interface Estimate {
  source: string;
  value: number;
}
export interface CheckWorth {
  decides: boolean;
  name: string;
  strength: string;
}
export interface TermsStatus {
  confirmed: number;
  count: number;
  failed: number | null;
  running_sum: string | null;
  sealed: number;
  summed: number;
}
export interface Check {
  decides: boolean;
  expected: string;
  name: string;
  ours: string | null;
  passed: boolean | null;
}
export interface Subtotal {
  confirmed_units: number;
  first: number;
  last: number;
  matches: boolean | null;
  ours: string;
  published: string;
}
export interface Accounts {
  total: number;
  volunteers: Account[];
}
export interface Account {
  blocked: boolean;
  credit: number;
  erased: boolean;
  failed_audits: number;
  id: number;
  joined_at: number;
  local: boolean;
  name: string | null;
  name_hidden: boolean;
  pending_credit: number;
  team: string | null;
  team_hidden: boolean;
  team_id: number | null;
}
export interface VolunteerFile {
  log: LogEntry[];
  results: PastResult[];
  total: number;
  volunteer: Account;
}
export interface PastResult {
  at: number;
  batch: number;
  build: string | null;
  campaign: string;
  standing: Standing;
}
export interface BatchRecord {
  audited: boolean;
  batch: number;
  campaign: string;
  confirmed_at: number | null;
  confirmed_by: Witness[];
  first: number;
  last: number;
  recounted: boolean;
  state: BatchState;
}
export interface Witness {
  at: number;
  id: number;
  local: boolean;
  name: string | null;
}
export interface History {
  points: Point[];
}
export interface Point {
  at: number;
  confirmed_units: number;
}
export interface Map {
  batches: number;
  batches_per_cell: number;
  confirmed: number[];
  mine: number[];
  waiting: number[];
}
export interface Milestones {
  next: Milestone | null;
  reached: ReachedMilestone[];
}
export interface Milestone {
  batches: number;
  percent: number | null;
}
export interface Pace {
  counting_now: number;
  my_batches_today: number;
  units_per_second: number;
}
export interface RunningSum {
  points: SumPoint[];
}
export interface SumPoint {
  sum: string;
  term: number;
}
export interface TermList {
  more: boolean;
  terms: number[];
}
export interface TermRecord {
  first: number;
  last: number;
  prime: number | null;
  state: TermState;
  term: number;
  value: string | null;
  volunteers: TermVolunteer[];
  weight: number;
}
export interface TermVolunteer {
  id: number;
  name: string | null;
}
export interface Unit {
  batch: number;
  count: string | null;
  id: number;
  state: BatchState;
}
export interface Leaderboard {
  entries: Entry[];
  me: Entry | null;
  total: number;
}
export interface Entry {
  credit: number;
  id: number;
  members: number | null;
  name: string | null;
  rank: number;
  team: string | null;
  team_id: number | null;
}
export interface Lease {
  batch: number;
  campaign: string;
  expires_in: number;
  first: number;
  id: string;
  last: number;
  more?: Lease[];
}
export interface Renewal {
  expires_in: number;
}
export interface Receipt {
  notice: string | null;
  standing: Standing;
  wrong_results: number;
}
export interface Operator {
  contact: string | null;
  download_url: string | null;
  name: string | null;
  public_url: string | null;
  source_url: string | null;
}
export interface Scorer {
  credit: number;
  id: number;
  name: string | null;
}
export interface Contribution {
  campaign: string;
  credited: number;
  sent: number;
}
export interface DayOfCredit {
  at: number;
  credit: number;
}
export interface RecentResult {
  at: number;
  batch: number;
  campaign: string;
  first: number;
  standing: Standing;
  volunteer: Named;
}
export interface Named {
  id: number;
  name: string | null;
}
export interface Identity {
  id: number;
  token: string;
}
export interface Me {
  blocked: boolean;
  credit: number;
  id: number;
  name: string | null;
  name_hidden: boolean;
  needs_other_network: boolean;
  notice: string | null;
  paused_until: number | null;
  pending_credit: number;
  rank: number | null;
  team: string | null;
  waiting_batches: number;
  wrong_results: number;
}
export interface Waiting {
  batches: number;
  mine: number;
}
export interface Batches {
  batch: number;
  campaign: string;
  through?: number | null;
}
