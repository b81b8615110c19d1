//! The words for where a campaign, a batch and a result stand.
//!
//! Their names go over the wire, and their numbers are stored in the server's database.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CampaignState {
    Running,
    Paused,
    Accepted,
    FailedCheck,
}

/// Something in the way of acceptance.
/// `reviewing` means that batches have to be judged again after an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Obstacle {
    Unconfirmed,
    Disputes,
    Audits,
    Reviewing,
    AddingUp,
    FailedCheck,
}

/// `untouched`: never leased. `open`: no result counts yet. `waiting`: it needs a second result.
/// `disputed`: results differ, and no two agree. `recounting`: its answers have been public, so
/// the server has to recount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BatchState {
    /// Nobody has asked for it, and it has no row.
    #[default]
    Untouched = 0,
    /// No result counts.
    Open = 1,
    /// It needs a second, independent result.
    Waiting = 2,
    /// Results differ, and no two agree.
    Disputed = 3,
    /// Its results could be copies of answers that were public.
    Recounting = 4,
    Confirmed = 5,
}

impl BatchState {
    pub fn needs_results(self) -> bool {
        !matches!(self, Self::Recounting | Self::Confirmed)
    }
}

/// What has become of a result.
/// `pending`: its batch is not confirmed yet. `credited`: it earned credit. `unpaid`: it came late,
/// repeated its volunteer or network, or its answers were public. `outvoted`: its batch was
/// confirmed with other answers. `refuted`: it failed an audit. `void`: its volunteer is blocked,
/// its build is voided, or the admin reopened its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// Its batch is not confirmed yet.
    Pending = 0,
    Credited = 1,
    /// It came late, or repeats its volunteer's earlier result.
    Unpaid = 2,
    /// Its batch is confirmed with other answers.
    Outvoted = 3,
    /// It failed an audit.
    Refuted = 4,
    /// Its volunteer is blocked, its build is voided, or the admin reopened its batch.
    Void = 5,
}

impl Standing {
    /// Whether the result is still taken seriously.
    pub fn is_valid(self) -> bool {
        !matches!(self, Self::Refuted | Self::Void)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Dispute {
    Open = 1,
    Settled = 2,
}

/// A reason for the server to count something itself, most urgent first.
/// `dispute`: results differ. `probation`: a newcomer's first batch. `recount`: the whole
/// batch. `requested`: the admin asked. `sample`: drawn at random.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Duty {
    /// Audit a unit on which answers differ.
    Dispute = 1,
    /// Audit a newcomer.
    Probation = 2,
    /// Count the whole batch.
    Recount = 3,
    /// The admin asked for an audit.
    Requested = 4,
    /// The batch was drawn for an audit.
    Sample = 5,
}
