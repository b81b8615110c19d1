//! What goes over the wire. The OpenAPI description is made from these types.
//!
//! This file has what a volunteer's client needs. Fields may be added, but never renamed or removed.

pub mod action;
pub mod activity;
pub mod admin;
pub mod contributor;
pub mod public;
pub mod seal;
pub mod states;

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

pub use states::{CampaignState, Standing};

/// On every response: the build of the site.
pub const BUILD_HEADER: &str = "loshu-build";

/// On every response: the ID of the server's database, which its backups share.
pub const DATABASE_HEADER: &str = "loshu-database";

/// On a 204 to a request for a lease: why there is no work.
pub const REASON_HEADER: &str = "loshu-reason";

/// A name in any script, without control characters.
#[derive(ToSchema)]
#[schema(
    max_length = 40,
    pattern = r"^[^\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]*$"
)]
pub struct NameText(pub String);

/// A count or a residue, in decimal.
#[derive(ToSchema)]
#[schema(pattern = "^[0-9]{1,19}$")]
pub struct CountText(pub String);

/// The body of every refusal.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Refusal {
    /// A code for programs, such as `not-found`.
    pub error: String,
    /// The cause, for people.
    pub message: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct SignUp {
    #[schema(value_type = Option<NameText>)]
    pub name: Option<String>,
    /// The name of a team to join or found.
    /// Upper and lower case are the same.
    #[schema(value_type = Option<NameText>)]
    pub team: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Identity {
    pub id: i64,
    /// Shown this once. The server keeps only its hash.
    pub token: String,
}

/// A field that is absent stays as it is, and one that is null or empty is cleared.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ProfileChange {
    #[serde(
        default,
        deserialize_with = "present",
        skip_serializing_if = "Option::is_none"
    )]
    #[schema(value_type = Option<NameText>)]
    pub name: Option<Option<String>>,
    #[serde(
        default,
        deserialize_with = "present",
        skip_serializing_if = "Option::is_none"
    )]
    #[schema(value_type = Option<NameText>)]
    pub team: Option<Option<String>>,
}

fn present<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Option<String>>, D::Error> {
    Option::deserialize(field).map(Some)
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Me {
    pub id: i64,
    pub name: Option<String>,
    pub team: Option<String>,
    pub credit: i64,
    /// What your results will earn once they are confirmed.
    pub pending_credit: i64,
    /// Of all time. Null without credit.
    pub rank: Option<u32>,
    /// Batches that hold your result and are not yet confirmed.
    pub waiting_batches: i64,
    /// Whether their second result has to come from another network than yours.
    pub needs_other_network: bool,
    pub blocked: bool,
    pub name_hidden: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct LeaseRequest {
    /// The campaigns that the client can count. Without it: those by pairs.
    pub campaigns: Option<Vec<String>>,
    /// The client's build, so that it is told if its results would be void.
    #[schema(pattern = "^[A-Za-z0-9._+-]{1,64}$")]
    pub build: Option<String>,
}

/// A request for a lease, from a client that may count several batches as one job.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[schema(as = LeaseRequest)]
pub struct RunRequest {
    /// The campaigns that the client can count. Without it: those by pairs.
    /// The server chooses by its own order of urgency, and ignores names that it does not know.
    pub campaigns: Option<Vec<String>>,
    /// The client's build, so that it is told if its results would be void.
    #[schema(pattern = "^[A-Za-z0-9._+-]{1,64}$")]
    pub build: Option<String>,
    /// By campaign, the most consecutive batches that the client wants. For any other: one.
    /// A run has at most 64 batches, and may be shorter than asked.
    pub runs: Option<BTreeMap<String, u64>>,
}

impl From<LeaseRequest> for RunRequest {
    fn from(LeaseRequest { campaigns, build }: LeaseRequest) -> Self {
        Self {
            campaigns,
            build,
            runs: None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Lease {
    pub id: String,
    pub campaign: String,
    pub batch: u32,
    /// The first unit to count.
    pub first: u32,
    /// The last unit to count.
    pub last: u32,
    /// Seconds.
    pub expires_in: u64,
    /// In answer to `runs`: the leases on the batches that follow this one, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(no_recursion)]
    pub more: Vec<Lease>,
}

impl Lease {
    /// This lease and those that follow it.
    pub fn into_run(mut self) -> Vec<Self> {
        let mut run = std::mem::take(&mut self.more);
        run.insert(0, self);
        run
    }
}

/// A 409 in its place means that the lease is over, but its result is still welcome.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Renewal {
    /// Seconds.
    pub expires_in: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Submission {
    /// One decimal string for each unit of the lease, in order.
    /// Other counts for a lease that has a result already get 409.
    #[schema(value_type = Vec<CountText>)]
    pub counts: Vec<String>,
    #[schema(pattern = "^[A-Za-z0-9._+-]{1,64}$")]
    pub build: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Receipt {
    pub standing: Standing,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Campaign {
    pub name: String,
    pub state: CampaignState,
    /// What a client needs in order to count: `kind`, `order`, and for residues `primes` and `roots`.
    // Left as JSON, so that a client can pass over a kind that it does not know.
    #[schema(value_type = Object)]
    pub problem: serde_json::Value,
    pub first: u32,
    pub last: u32,
    /// The campaign covers only some of its problem's units, so its total is a subtotal.
    pub partial: bool,
    pub units: u32,
    pub confirmed_units: u32,
    pub batch_size: u32,
    pub batches: u32,
    pub confirmed_batches: u32,
    pub audited_batches: u32,
    /// The credit for one confirmed unit.
    pub unit_credit: i64,
    /// Those who hold a lease.
    pub active_volunteers: u32,
    /// Confirmed over the last ten minutes.
    pub units_per_second: f64,
    /// Until acceptance, with the server's own audits, recounts and seal. Null while the campaign
    /// needs results and none are being confirmed.
    pub seconds_left: Option<u64>,
    /// Squares up to rotation and reflection, in decimal. Null unless the campaign is accepted.
    /// A partial campaign has a subtotal for pairs, and null for residues.
    pub total: Option<String>,
    /// Null if no seal can check the total, as for a partial campaign.
    pub seal: Option<seal::SealStatus>,
    /// The licence of the results.
    pub licence: String,
}
