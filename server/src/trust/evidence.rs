//! All that is known about one batch.

use std::ops::RangeInclusive;

pub use loshu_protocol::states::{BatchState, Dispute, Duty, Standing};

use super::allowance::Conduct;
use super::party::Party;
use crate::campaign::BatchKey;
use crate::numbers::UnitId;
use crate::time::Time;

/// The evidence on a batch, and what was last concluded from it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    pub key: BatchKey,
    pub ids: RangeInclusive<u32>,
    /// In order of arrival.
    pub results: Vec<BatchResult>,
    pub audits: Vec<Audit>,
    /// The server's own count of every unit.
    pub recount: Option<Vec<u64>>,
    pub leases: Vec<Lease>,
    pub status: Status,
}

impl Batch {
    pub(crate) fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        self.ids.clone().map(UnitId)
    }

    /// The answer for `unit` among a batch's worth of `answers`.
    pub fn answer(&self, answers: &[u64], unit: UnitId) -> u64 {
        answers[(unit.0 - self.ids.start()) as usize]
    }

    pub(crate) fn audit_of(&self, unit: UnitId) -> Option<&Audit> {
        self.audits.iter().find(|audit| audit.unit == unit)
    }

    /// Whether an audit has shown one of `answers` to be wrong.
    pub(crate) fn refutes(&self, answers: &[u64]) -> bool {
        let differs = |audit: &Audit| self.answer(answers, audit.unit) != audit.answer;
        self.audits.iter().any(differs)
    }

    /// The recount, unless an audit has refuted that too.
    pub(crate) fn credible_recount(&self) -> Option<&[u64]> {
        self.recount.as_deref().filter(|all| !self.refutes(all))
    }

    /// The units that could be wrong, and that no audit has looked at.
    pub(crate) fn unaudited_units(
        &self,
        is_live: impl Fn(UnitId) -> bool,
    ) -> impl Iterator<Item = UnitId> {
        let unaudited = move |&unit: &UnitId| is_live(unit) && self.audit_of(unit).is_none();
        self.units().filter(unaudited)
    }

    /// The results that confirm it: two, or one that the server's own count agrees with.
    pub fn witnesses(&self) -> impl Iterator<Item = &BatchResult> {
        let places = self.status.witnesses.into_iter();
        let places = places.flat_map(|[a, b]| [Some(a), (b != a).then_some(b)]);
        places.flatten().map(|place| &self.results[place])
    }

    pub fn confirmed_answers(&self) -> Option<&[u64]> {
        self.witnesses().next().map(|result| &result.answers[..])
    }
}

/// One volunteer's answers for a batch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BatchResult {
    pub party: Party,
    /// The random part of its lease's ID.
    pub nonce: i64,
    pub answers: Vec<u64>,
    pub build: Option<String>,
    /// Unix seconds.
    pub received_at: i64,
    pub arrival: Arrival,
    /// The admin has reopened the batch since this arrived.
    pub set_aside: bool,
    pub build_voided: bool,
    /// Who has blocked its volunteer, if anybody.
    pub block: Option<Block>,
    pub(crate) conduct: Conduct,
    /// Its volunteer has more wrong results than credited ones.
    pub(crate) is_doubtful: bool,
    /// It has been part of a confirmation, so its credit outlasts the loss of a partner.
    pub earned: bool,
    pub standing: Standing,
}

/// How the batch stood when a result arrived. Only a result that came in time can earn credit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    InTime,
    /// The batch was confirmed.
    Late,
    /// The batch had reopened, and these very answers had been public.
    Copy,
    /// Its volunteer had had their say, or a neighbour had sent the same answers.
    Repeat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    ByAdmin,
    /// For being a false witness.
    ByServer,
}

/// What the server found when it counted one unit by the audit method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audit {
    pub unit: UnitId,
    pub answer: u64,
    /// Unix seconds.
    pub at: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Lease {
    pub party: Party,
    pub nonce: i64,
    pub issued: Time,
    pub expires: Time,
}

/// What was last concluded about a batch, and what the server still owes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    pub state: BatchState,
    /// The results that confirm it, by their place in `results`. A place is there twice if the
    /// other witness is the server's own count.
    pub witnesses: Option<[usize; 2]>,
    /// When it was last confirmed. This stays when it reopens.
    pub confirmed_at: Option<i64>,
    pub dispute: Option<Dispute>,
    /// Why it is owed an audit at an unpredictable unit.
    pub spot_check: Option<Duty>,
    pub recount_requested: bool,
    /// The most urgent of the server's duties.
    pub due: Option<Duty>,
    /// Since when it has had two independent results, and needed a third.
    pub stalled_since: Option<Time>,
    /// When it first had all the leases that it could take.
    pub crowded_since: Option<Time>,
    /// It takes no further lease before this.
    pub full_until: Option<Time>,
}
