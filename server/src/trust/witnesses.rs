//! Which results confirm a batch, if any do.
//!
//! It takes two independent counts that agree. One of them may be the server's own.

use super::evidence::{Arrival, Batch, BatchResult, BatchState, Block, Standing};
use super::verdict::Circumstances;

impl BatchResult {
    /// Whether it can confirm its batch together with another volunteer's result.
    pub(crate) fn can_witness(&self) -> bool {
        self.standing.is_valid() && matches!(self.arrival, Arrival::InTime | Arrival::Copy)
    }

    /// Whether it is still taken seriously, and may confirm or dispute.
    pub(crate) fn has_a_say(&self) -> bool {
        self.standing.is_valid() && self.arrival != Arrival::Repeat
    }

    /// Whether the server will count in order to find out if it is right.
    pub(crate) fn can_cause_audits(&self) -> bool {
        self.has_a_say() && self.conduct.has_allowance()
    }

    pub(super) fn is_independent_of(&self, other: &Self) -> bool {
        self.party.is_independent_of(other.party)
            && !(self.conduct.is_suspect() && other.conduct.is_suspect())
    }

    /// Whether it is valid, or void only for what its sender did on other batches.
    fn stands_once_accepted(&self) -> bool {
        self.standing != Standing::Refuted
            && !(self.set_aside || self.build_voided || self.block == Some(Block::ByAdmin))
    }
}

impl Batch {
    /// The present witnesses while they stand; or else the earliest two results that agree; or
    /// else one that agrees with the server.
    pub(super) fn choose_witnesses(&self, given: Circumstances) -> Option<[usize; 2]> {
        let with_server = |result: &BatchResult| {
            !result.set_aside && self.server_has_counted(&result.answers, given)
        };
        let agree = |[a, b]: [usize; 2]| {
            let (a, b) = (&self.results[a], &self.results[b]);
            a.can_witness() && b.can_witness() && a.is_independent_of(b) && a.answers == b.answers
        };
        let still_stand = |&places: &[usize; 2]| {
            agree(places)
                || self.witnesses().all(with_server)
                || (given.is_accepted && self.witnesses().all(BatchResult::stands_once_accepted))
        };
        let are_beyond_doubt = |&places: &[usize; 2]| {
            let first = &self.results[places[0]];
            agree(places)
                && (with_server(first)
                    || self.credible_recount().is_none() && !self.could_be_copied(first, given))
        };
        let places = 0..self.results.len();
        let mut pairs = places.clone().flat_map(|b| (0..b).map(move |a| [a, b]));
        let alone = places.filter(|&place| with_server(&self.results[place]));
        (self.status.witnesses.filter(still_stand))
            .or_else(|| pairs.find(are_beyond_doubt))
            .or_else(|| {
                let best = alone.min_by_key(|&place| !self.results[place].can_witness());
                best.map(|place| [place; 2])
            })
    }

    /// Whether the server has found all of `answers` itself, by a recount or by audits alone.
    pub(super) fn server_has_counted(&self, answers: &[u64], given: Circumstances) -> bool {
        let is_fully_audited =
            || !self.audits.is_empty() && self.unaudited_units(given.is_live).next().is_none();
        self.credible_recount() == Some(answers) || (is_fully_audited() && !self.refutes(answers))
    }

    /// The answers that the batch has shown in public, at any time.
    pub(super) fn once_public(&self, publishes: bool) -> impl Iterator<Item = &[u64]> {
        let results = self.results.iter();
        let shown = results.filter(move |result| publishes && result.earned);
        shown.map(|result| &result.answers[..])
    }

    /// Whether most of a result's answers have been public. An honest result is nothing like a
    /// made-up one, so a forgery that was public costs the server no recount.
    fn could_be_copied(&self, result: &BatchResult, given: Circumstances) -> bool {
        let units = || self.unaudited_units(given.is_live);
        self.once_public(given.publishes).any(|public| {
            let same = |&unit: &_| self.answer(&result.answers, unit) == self.answer(public, unit);
            2 * units().filter(same).count() > units().count()
        })
    }

    pub(super) fn state(&self, given: Circumstances) -> BatchState {
        let needs_recount =
            |result: &BatchResult| result.can_cause_audits() && self.could_be_copied(result, given);
        let mut candidates = self.results.iter().filter(|result| result.can_witness());
        match candidates.next() {
            _ if self.status.witnesses.is_some() => BatchState::Confirmed,
            _ if self.credible_recount().is_none() && self.results.iter().any(needs_recount) => {
                BatchState::Recounting
            }
            Some(a) if candidates.any(|b| a.answers != b.answers) => BatchState::Disputed,
            Some(_) => BatchState::Waiting,
            None => BatchState::Open,
        }
    }
}
