//! A batch as the first releases had it. [`evidence`](crate::trust::evidence) has today's.

use std::ops::RangeInclusive;

use crate::time::Time;
pub use crate::trust::evidence::{BatchState, Dispute, Duty, Lease, Standing};
pub use crate::trust::party::{Party, Source, VolunteerId};

#[derive(Clone, Debug)]
#[deprecated = "use `evidence::Batch`"]
pub struct Batch {
    pub ids: RangeInclusive<u32>,
    pub results: Vec<Claim>,
    pub audits: Vec<Audit>,
    pub recount: Option<Vec<u64>>,
    pub leases: Vec<Lease>,
    pub status: Status,
}

impl Batch {
    pub fn answer(&self, answers: &[u64], unit: u32) -> u64 {
        answers[(unit - self.ids.start()) as usize]
    }

    pub fn audit_of(&self, unit: u32) -> Option<&Audit> {
        self.audits.iter().find(|audit| audit.unit == unit)
    }

    pub fn refutes(&self, answers: &[u64]) -> bool {
        let differs = |audit: &Audit| self.answer(answers, audit.unit) != audit.answer;
        self.audits.iter().any(differs)
    }

    pub fn credible_recount(&self) -> Option<&[u64]> {
        self.recount.as_deref().filter(|all| !self.refutes(all))
    }

    pub fn unaudited_units(&self, is_live: impl Fn(u32) -> bool) -> impl Iterator<Item = u32> {
        let unaudited = move |&unit: &u32| is_live(unit) && self.audit_of(unit).is_none();
        self.ids.clone().filter(unaudited)
    }

    pub fn confirmed_answers(&self) -> Option<&[u64]> {
        let [first, _] = self.status.witnesses?;
        Some(&self.results[first].answers)
    }
}

#[derive(Clone, Debug)]
#[deprecated = "use `evidence::BatchResult`"]
pub struct Claim {
    pub party: Party,
    pub nonce: i64,
    pub answers: Vec<u64>,
    pub build: Option<String>,
    pub received_at: i64,
    pub late: bool,
    pub repeat: bool,
    pub unheard: bool,
    pub was_public: bool,
    pub set_aside: bool,
    pub build_voided: bool,
    pub volunteer_blocked: bool,
    pub blocked_by_server: bool,
    pub earned: bool,
    pub standing: Standing,
}

impl Claim {
    pub fn new(party: Party, nonce: i64, answers: Vec<u64>, received_at: i64) -> Self {
        Self {
            party,
            nonce,
            answers,
            build: None,
            received_at,
            late: false,
            repeat: false,
            unheard: false,
            was_public: false,
            set_aside: false,
            build_voided: false,
            volunteer_blocked: false,
            blocked_by_server: false,
            earned: false,
            standing: Standing::Unpaid,
        }
    }

    pub fn is_heard(&self) -> bool {
        !self.repeat && !self.unheard
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated = "use `evidence::Audit`"]
pub struct Audit {
    pub unit: u32,
    pub answer: u64,
    pub at: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[deprecated = "use `evidence::Status`"]
pub struct Status {
    pub state: BatchState,
    pub witnesses: Option<[usize; 2]>,
    pub confirmed_at: Option<i64>,
    pub dispute: Option<Dispute>,
    pub spot_check: Option<Duty>,
    pub sampled: bool,
    pub recount_requested: bool,
    pub due: Option<Duty>,
    pub payer: Option<Source>,
    pub crowded_since: Option<Time>,
    pub full_until: Option<Time>,
}

impl Status {
    pub fn owe_spot_check(&mut self, duty: Duty) {
        self.spot_check = Some(self.spot_check.map_or(duty, |owed| owed.min(duty)));
        self.sampled |= duty == Duty::Sample;
    }

    pub fn clear_spot_check(&mut self) {
        (self.spot_check, self.sampled) = (None, false);
    }
}
