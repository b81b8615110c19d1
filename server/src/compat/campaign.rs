//! Campaigns as the first releases had them. Their `Problem` cannot name a later cut.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use counter_wasm::Problem;

pub use crate::campaign::Attempt;
use crate::campaign::Subject;
use crate::scheduler::Plan;
use crate::trust::seal::{Ruling, Sealer, decide};

/// The campaigns of the first releases. [`all_names`](crate::campaign::all_names) has today's.
pub const NAMES: [&str; 7] = [
    "order-4",
    "order-5",
    "order-7",
    "order-8-folded",
    "order-8",
    "semi-magic-5",
    "semi-magic-6",
];

/// What the first releases offered by default.
pub fn default_names() -> Vec<&'static str> {
    vec!["order-7", "order-8-folded", "order-8", "semi-magic-6"]
}

impl Plan {
    /// The plans for [`default_names`]. The arguments are for the first.
    pub fn defaults(
        ids: Option<RangeInclusive<u32>>,
        batch_size: Option<u32>,
    ) -> anyhow::Result<Vec<Self>> {
        Self::unordered(default_names(), ids, batch_size)
    }
}

pub type ReleasedProblem = OnceLock<Problem>;

impl Subject {
    /// Panics unless the campaign is one of [`NAMES`]. [`Subject::as_problem`] serves for all.
    pub fn problem(&self) -> &Problem {
        let convert = || Problem::from_count(self.as_problem()).expect("use Subject::as_problem");
        self.1.get_or_init(convert)
    }
}

pub fn rule(sealer: Sealer, latest: Option<&Attempt>, revision: i64, total: u128) -> Ruling {
    decide(sealer, latest.map(|it| it.view(total)), revision, total)
}

pub fn needs_a_prime(latest: Option<&Attempt>, revision: i64) -> bool {
    latest.is_none_or(|attempt| attempt.finding.is_some_and(|it| it.is_outdated(revision)))
}
