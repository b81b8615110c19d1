//! The public record of a volunteer or a team, and the pace of a campaign.

use serde::Serialize;
use utoipa::ToSchema;

use crate::Standing;

/// What volunteers and teams have in common. A team has the work of its present members.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Record {
    #[serde(flatten)]
    pub who: Scorer,
    pub pending_credit: i64,
    /// Of all time. Null without credit.
    pub rank: Option<u32>,
    /// Who has the least credit of all who have more.
    /// Null for the leader.
    pub ahead: Option<Scorer>,
    /// The last 60 UTC days, oldest first. Credit counts for the day on which its result arrived.
    pub days: Vec<DayOfCredit>,
    pub campaigns: Vec<Contribution>,
    /// The last 20 results, newest first.
    pub recent: Vec<RecentResult>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct VolunteerRecord {
    #[serde(flatten)]
    pub record: Record,
    /// The server's own volunteer, who is not ranked.
    pub local: bool,
    pub joined_at: i64,
    pub team: Option<Named>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct TeamRecord {
    #[serde(flatten)]
    pub record: Record,
    /// With credit or without.
    pub members: u32,
    /// The 25 members with the most credit.
    pub leaders: Vec<Scorer>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Named {
    pub id: i64,
    /// Null for the nameless, the hidden and the erased.
    pub name: Option<String>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Scorer {
    pub id: i64,
    /// Null for the nameless, the hidden and the erased.
    pub name: Option<String>,
    pub credit: i64,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct DayOfCredit {
    /// The day's first second.
    pub at: i64,
    pub credit: i64,
}

/// Results in one campaign. Each is one batch.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Contribution {
    pub campaign: String,
    pub sent: i64,
    pub credited: i64,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct RecentResult {
    pub volunteer: Named,
    pub campaign: String,
    pub batch: u32,
    /// The batch's first unit.
    pub first: u32,
    pub at: i64,
    pub standing: Standing,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Pace {
    /// Volunteers who hold a lease, or sent a result in the last minute.
    pub counting_now: u32,
    /// Confirmed over the last 24 hours.
    pub units_per_second: f64,
    /// The caller's results since midnight, UTC. 0 without a token.
    pub my_batches_today: u32,
}
