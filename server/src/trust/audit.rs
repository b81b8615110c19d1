//! Which batches the server audits, and at which unit.

use rand::Rng;
use rand::seq::IteratorRandom;

use super::acceptance::Progress;
use super::evidence::{Batch, Duty};
use super::verdict::Circumstances;
pub use crate::compat::trust::audit::*;
use crate::numbers::UnitId;

/// A large campaign has one batch in this many audited.
const BATCHES_TO_A_SAMPLE: u32 = 64;
/// A campaign is small if an audit of every batch takes no longer than this.
const SECONDS_OF_A_SMALL_CAMPAIGN: f64 = 60.0;
/// While this many audits wait, a newcomer's is put off, so that a crowd cannot delay acceptance.
const LONG_QUEUE: u32 = 16;

/// The share of confirmed batches that is audited, unless the operator chooses another.
pub(crate) fn default_share(batches: u32, audit_seconds: f64) -> f64 {
    match f64::from(batches) * audit_seconds <= SECONDS_OF_A_SMALL_CAMPAIGN {
        true => 1.0,
        false => 1.0 / f64::from(BATCHES_TO_A_SAMPLE),
    }
}

/// Whether the auditor can afford a newcomer's first batch. However many newcomers there are,
/// they cost a large campaign at most twice what its samples do.
pub(crate) fn has_time_for_newcomers(progress: &Progress) -> bool {
    let most = (2 * progress.batches / BATCHES_TO_A_SAMPLE).max(BATCHES_TO_A_SAMPLE);
    progress.audits_due < LONG_QUEUE && progress.audited + progress.audits_due < most
}

/// What the auditor is to count of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// A unit on which answers differ. Whoever sent them chose it, so it replaces no spot check.
    Disputed(UnitId),
    /// A unit that nobody could foresee.
    Spot(UnitId),
    WholeBatch,
}

impl Batch {
    /// Whether an audit could tell anything new about the confirmed answers.
    pub(crate) fn is_worth_a_spot_check(&self, given: Circumstances) -> bool {
        let is_unchecked = |answers| !self.server_has_counted(answers, given);
        given.audits_on
            && self.confirmed_answers().is_some_and(is_unchecked)
            && self.unaudited_units(given.is_live).next().is_some()
    }

    pub(crate) fn owe_spot_check(&mut self, duty: Duty, given: Circumstances) {
        let owed = self.status.spot_check;
        self.status.spot_check = Some(owed.map_or(duty, |owed| owed.min(duty)));
        self.note_duties(given);
    }

    /// Chooses what to count for the most urgent duty.
    pub(crate) fn choose_scope(
        &self,
        is_live: impl Fn(UnitId) -> bool,
        rng: &mut impl Rng,
    ) -> Option<Scope> {
        match self.status.due? {
            Duty::Dispute => {
                let differing = self
                    .units()
                    .filter(|&unit| self.common_answer(unit).is_none());
                differing.choose(rng).map(Scope::Disputed)
            }
            Duty::Recount => Some(Scope::WholeBatch),
            Duty::Probation | Duty::Requested | Duty::Sample => {
                self.unaudited_units(is_live).choose(rng).map(Scope::Spot)
            }
        }
    }

    /// An audit is final, and the server's machine can slip too. So what it `found` is counted
    /// again, unless all the answers in question agree with it.
    pub fn needs_second_count(&self, unit: UnitId, found: u64) -> bool {
        self.common_answer(unit) != Some(found)
    }

    fn common_answer(&self, unit: UnitId) -> Option<u64> {
        let mut answers = self.contenders().map(|all| self.answer(all, unit));
        let first = answers.next()?;
        answers.all(|answer| answer == first).then_some(first)
    }
}
