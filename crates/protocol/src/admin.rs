//! What the admin can see. Only these types carry answers that are not yet public.

use serde::Serialize;
use utoipa::ToSchema;

use crate::Campaign;
use crate::states::{BatchState, Dispute, Duty, Obstacle, Standing};

#[derive(Debug, Serialize, ToSchema)]
pub struct Overview {
    pub campaigns: Vec<Verification>,
    /// The campaigns that the server could run too.
    /// The action `open` creates one.
    pub unopened: Vec<String>,
}

/// Can this total be accepted, and if not, what is in the way?
#[derive(Debug, Serialize, ToSchema)]
pub struct Verification {
    pub campaign: Campaign,
    /// It is among the campaigns that the server offers, paused or not.
    pub offered: bool,
    /// Empty once the campaign is accepted.
    pub blockers: Vec<Blocker>,
    pub batches: BatchCounts,
    /// A late dispute can be open even in an accepted campaign.
    pub open_disputes: u32,
    pub audits_due: u32,
    /// The subtotal of what is confirmed; for residues, the total once it is worked out.
    pub sum: Option<String>,
    /// The estimate that `sum` was checked against, if it was.
    pub estimate: Option<f64>,
    pub checks: Vec<Check>,
    pub subtotals: Vec<Subtotal>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Blocker {
    pub kind: Obstacle,
    /// The batches concerned.
    pub count: u32,
    pub message: String,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct BatchCounts {
    pub untouched: u32,
    pub open: u32,
    pub waiting: u32,
    pub disputed: u32,
    pub recounting: u32,
    pub confirmed: u32,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Check {
    pub name: String,
    pub expected: String,
    /// Null until every unit is confirmed.
    pub ours: Option<String>,
    pub passed: Option<bool>,
    /// Whether failing it stops acceptance.
    pub decides: bool,
}

/// A published subtotal beside ours.
#[derive(Debug, Serialize, ToSchema)]
pub struct Subtotal {
    pub first: u32,
    pub last: u32,
    pub published: String,
    pub ours: String,
    pub confirmed_units: u32,
    /// Null until all of these units are confirmed.
    pub matches: Option<bool>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Disputes {
    /// Each lists only the first 20 units that differ.
    pub disputes: Vec<BatchFile>,
    pub total: u32,
}

/// All that is known about a batch.
#[derive(Debug, Serialize, ToSchema)]
pub struct BatchFile {
    pub campaign: String,
    pub batch: u32,
    pub first: u32,
    pub last: u32,
    pub state: BatchState,
    pub dispute: Option<Dispute>,
    pub audit_due: Option<Duty>,
    pub recounted: bool,
    pub differing_units: u32,
    pub results: Vec<FiledResult>,
    pub units: Vec<FiledUnit>,
    pub audits: Vec<FiledAudit>,
    pub leases: Vec<FiledLease>,
    pub log: Vec<LogEntry>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FiledResult {
    pub volunteer: i64,
    pub name: Option<String>,
    pub local: bool,
    /// A keyed hash. Null where the rule of different networks did not apply.
    pub network: Option<String>,
    pub build: Option<String>,
    pub at: i64,
    pub late: bool,
    pub caveat: Option<Caveat>,
    pub standing: Standing,
}

/// Why a result counts for less than others.
/// `repeat`: it repeats its volunteer or network. `over-budget`: its volunteer or network
/// has failed too many audits to cause another. `was-public`: its answers could have been copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Caveat {
    /// Its volunteer's second, or the same as a neighbour's. It cannot confirm, dispute or earn.
    Repeat,
    /// Its volunteer or network has failed too many audits. It can confirm, but causes no audit.
    OverBudget,
    /// Its answers had been public. It cannot earn.
    WasPublic,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FiledUnit {
    pub id: u32,
    /// One for each of the batch's results.
    pub answers: Vec<String>,
    /// What an audit or a recount found.
    pub server: Option<String>,
    pub differs: bool,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FiledAudit {
    pub unit: u32,
    pub answer: String,
    pub at: i64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FiledLease {
    pub volunteer: i64,
    pub expires_in: u64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Accounts {
    /// Newest first.
    pub volunteers: Vec<Account>,
    pub total: u32,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Account {
    pub id: i64,
    pub name: Option<String>,
    pub team: Option<String>,
    pub team_id: Option<i64>,
    pub local: bool,
    pub erased: bool,
    pub blocked: bool,
    pub name_hidden: bool,
    pub team_hidden: bool,
    pub failed_audits: i64,
    pub credit: i64,
    pub pending_credit: i64,
    pub joined_at: i64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct VolunteerFile {
    pub volunteer: Account,
    /// Highest batch first.
    pub results: Vec<PastResult>,
    pub total: u32,
    pub log: Vec<LogEntry>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct PastResult {
    pub campaign: String,
    pub batch: u32,
    pub at: i64,
    pub build: Option<String>,
    pub standing: Standing,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Builds {
    pub builds: Vec<Build>,
    pub total: u32,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Build {
    pub build: String,
    pub results: u32,
    pub voided: bool,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Jobs {
    pub jobs: Vec<Job>,
    pub total: u32,
}

/// Work on a range of batches, which goes on in the background.
#[derive(Debug, Serialize, ToSchema)]
pub struct Job {
    pub id: i64,
    /// `audit`, `recount`, `reopen`, or `review`: judging a volunteer's or a build's results again.
    pub action: String,
    /// `admin` or `server`.
    pub actor: String,
    pub campaign: String,
    /// The first batch.
    pub first: u32,
    /// The last batch.
    pub last: u32,
    pub volunteer: Option<i64>,
    pub build: Option<String>,
    pub state: JobState,
    /// How many of `total` it has been through.
    pub done: u32,
    /// The batches from `first` to `last`.
    pub total: u32,
    /// If not, as for a review or a job that is over, `cancel` gets 409.
    pub cancellable: bool,
    pub started_at: i64,
    pub ended_at: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum JobState {
    Running,
    Done,
    Cancelled,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Log {
    /// Newest first.
    pub entries: Vec<LogEntry>,
    pub total: u32,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct LogEntry {
    pub id: i64,
    pub at: i64,
    /// `admin` or `server`.
    pub actor: String,
    /// One of the admin's actions, or the server's `fail-audit`, `block`, `lose-confirmation`,
    /// `accept` or `fail-check`.
    pub action: String,
    pub campaign: Option<String>,
    pub batch: Option<u32>,
    pub volunteer: Option<i64>,
    pub detail: String,
}
