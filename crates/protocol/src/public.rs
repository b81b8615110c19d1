//! What anybody may look up: evidence, progress and rankings.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::states::BatchState;

/// A campaign's batches, in at most 1,024 cells.
#[derive(Debug, Serialize, ToSchema)]
pub struct Map {
    pub batches: u32,
    pub batches_per_cell: u32,
    /// For each cell, its confirmed batches.
    pub confirmed: Vec<u32>,
    /// For each cell, its batches that hold a result and are not confirmed.
    pub waiting: Vec<u32>,
    /// The cells, from 0, that hold the caller's results.
    pub mine: Vec<u32>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct History {
    /// Oldest first. The last one is now.
    /// There are about 200 at most.
    pub points: Vec<Point>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Point {
    pub at: i64,
    pub confirmed_units: u32,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Unit {
    pub id: u32,
    pub batch: u32,
    pub state: BatchState,
    /// Null until it is public.
    pub count: Option<String>,
}

/// The public record of a batch.
#[derive(Debug, Serialize, ToSchema)]
pub struct BatchRecord {
    pub campaign: String,
    /// Batches are numbered from 1.
    pub batch: u32,
    pub first: u32,
    pub last: u32,
    pub state: BatchState,
    pub confirmed_at: Option<i64>,
    pub confirmed_by: Vec<Witness>,
    /// The server has counted one of its units by the auditor's method.
    pub audited: bool,
    /// The server has counted all of its units.
    pub recounted: bool,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Witness {
    pub id: i64,
    pub name: Option<String>,
    /// The server's own volunteer.
    pub local: bool,
    /// When their result arrived.
    pub at: i64,
}

/// Days are UTC, and a week is today with the six days before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Period {
    #[default]
    All,
    Week,
    Today,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Ranked {
    #[default]
    Volunteers,
    Teams,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Board {
    #[serde(default)]
    #[param(inline)]
    pub period: Period,
    #[serde(default)]
    #[param(inline)]
    pub of: Ranked,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Leaderboard {
    pub entries: Vec<Entry>,
    /// The rows that match, on all pages.
    pub total: u32,
    /// The caller's own row, or their team's.
    /// Null without a token, or without credit.
    pub me: Option<Entry>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Entry {
    /// Equal credit shares a rank.
    pub rank: u32,
    pub id: i64,
    /// Null for the nameless, the hidden and the erased.
    pub name: Option<String>,
    /// A volunteer's team.
    pub team: Option<String>,
    pub team_id: Option<i64>,
    /// A team's members with credit in the period.
    pub members: Option<u32>,
    pub credit: i64,
}
