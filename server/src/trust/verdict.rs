//! What follows from the evidence on a batch: whether it is confirmed, who is owed credit, and
//! what the server has to count.
//!
//! A verdict is worked out afresh whenever any evidence changes. So there is one set of rules for
//! a new result, an audit, a block and its undoing, and none of them has a path of its own.

use super::evidence::{Arrival, Batch, BatchResult, BatchState, Dispute, Duty, Standing};
use super::party::Party;
pub use crate::compat::trust::verdict::*;
use crate::numbers::UnitId;
use crate::time::Time;

/// What the rules need to know beyond the batch itself.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances<'a> {
    pub audits_on: bool,
    /// Whether the campaign's confirmed answers are public, or have ever been.
    pub publishes: bool,
    /// If the total is accepted, or the batch's terms are sealed, only the server's own count or
    /// the admin undoes a confirmation.
    pub is_accepted: bool,
    /// False for a unit whose answer is known in advance.
    pub is_live: &'a dyn Fn(UnitId) -> bool,
    pub now: Time,
}

impl Batch {
    /// Classifies a new result. A lease's ID stays good for ever, so that an outage loses nothing.
    /// Many old IDs are still worth no more than one, since all but the first make a `Repeat`.
    pub(crate) fn arrival(&self, party: Party, answers: &[u64], publishes: bool) -> Arrival {
        let mut earlier = self.results.iter().filter(|result| result.can_witness());
        let repeats =
            |it: &BatchResult| it.party.shares_network_with(party) && it.answers == answers;
        if earlier.any(|result| result.party.volunteer == party.volunteer || repeats(result)) {
            Arrival::Repeat
        } else if self.status.state == BatchState::Confirmed {
            Arrival::Late
        } else if self.once_public(publishes).any(|public| public == answers) {
            Arrival::Copy
        } else {
            Arrival::InTime
        }
    }

    /// Brings the status and each result's standing up to date with the evidence.
    pub(crate) fn judge(&mut self, given: Circumstances) {
        for place in 0..self.results.len() {
            self.results[place].standing = self.validity(&self.results[place]);
        }
        let witnesses = self.choose_witnesses(given);
        if let Some([first, _]) = witnesses
            && self.confirmed_answers() != Some(&self.results[first].answers)
        {
            self.status.confirmed_at = Some(given.now.seconds());
        }
        self.status.witnesses = witnesses;
        self.status.state = self.state(given);
        self.award_credit();
        self.note_duties(given);
    }

    /// Sorts out the results that no longer count. The others are `Pending` until credit is awarded.
    fn validity(&self, result: &BatchResult) -> Standing {
        if result.build_voided {
            // Before the audits: a bug in our own client is no fault of the volunteer's.
            Standing::Void
        } else if self.refutes(&result.answers) {
            Standing::Refuted
        } else if result.set_aside || result.block.is_some() {
            Standing::Void
        } else {
            Standing::Pending
        }
    }

    /// Pays once for each volunteer and each network.
    fn award_credit(&mut self) {
        for place in 0..self.results.len() {
            let (result, confirmed) = (&self.results[place], self.confirmed_answers());
            // What was earned stays when the networks of both witnesses become suspect.
            let is_paid_instead = |earlier: &BatchResult| {
                let (standing, agrees) = (earlier.standing, earlier.answers == result.answers);
                (standing == Standing::Credited || standing == Standing::Pending && agrees)
                    && match result.earned {
                        true => !earlier.party.is_independent_of(result.party),
                        false => !earlier.is_independent_of(result),
                    }
            };
            let standing = if !result.standing.is_valid() {
                result.standing
            } else if result.has_a_say() && confirmed.is_some_and(|all| all != result.answers) {
                Standing::Outvoted
            } else if result.arrival != Arrival::InTime
                || self.results[..place].iter().any(is_paid_instead)
            {
                Standing::Unpaid
            } else if confirmed.is_some() || result.earned {
                Standing::Credited
            } else {
                Standing::Pending
            };
            let is_witness = self.status.witnesses.is_some_and(|it| it.contains(&place));
            let result = &mut self.results[place];
            result.standing = standing;
            result.earned |= is_witness || standing == Standing::Credited;
        }
    }

    /// The answers that the server will count to decide between: the confirmed ones, its own
    /// recount, and those of senders with some allowance left. The admin's audit hears everybody.
    pub(crate) fn contenders(&self) -> impl Iterator<Item = &[u64]> {
        let is_requested = self.status.spot_check == Some(Duty::Requested);
        let heard = (self.results.iter())
            .filter(move |result| result.can_cause_audits() || is_requested && result.has_a_say());
        let answers = heard.map(|result| &result.answers[..]);
        answers
            .chain(self.confirmed_answers())
            .chain(self.credible_recount())
    }

    pub(super) fn note_duties(&mut self, given: Circumstances) {
        let mut status = self.status;
        let is_requested = status.spot_check == Some(Duty::Requested);
        let first = self.contenders().next();
        let at_odds = self.contenders().any(|answers| Some(answers) != first);
        let must_audit = at_odds
            && (given.audits_on
                || status.due == Some(Duty::Dispute)
                || self.recount.is_some()
                || is_requested);

        // With audits off, two who agree outvote whoever came in time. The rest is up to the admin.
        let dissents_late =
            |it: &BatchResult| it.arrival == Arrival::Late && it.standing == Standing::Outvoted;
        let is_open = must_audit
            || status.state == BatchState::Disputed
            || (at_odds && self.results.iter().any(dissents_late));
        let opinions = || (self.results.iter()).filter(|it| it.arrival != Arrival::Repeat);
        let ever_differed = opinions()
            .any(|it| it.standing == Standing::Refuted || it.answers != self.results[0].answers);
        status.dispute = match is_open {
            true => Some(Dispute::Open),
            false => (ever_differed || status.dispute.is_some()).then_some(Dispute::Settled),
        };

        let heard = || opinions().filter(|it| it.standing != Standing::Void);
        let has_met_another = |a: &BatchResult| heard().any(|b| a.party.is_independent_of(b.party));
        let is_stalled = status.state.needs_results()
            && self.credible_recount().is_none()
            && opinions().any(|it| it.has_a_say() && has_met_another(it));
        status.stalled_since = is_stalled.then(|| status.stalled_since.unwrap_or(given.now));

        // A sample is drawn for one confirmation, and ends with it.
        status.spot_check = status.spot_check.filter(|&duty| {
            (status.witnesses.is_some() || (duty != Duty::Sample && first.is_some()))
                && self.unaudited_units(given.is_live).next().is_some()
        });
        let must_recount = status.recount_requested || status.state == BatchState::Recounting;
        let duties = [
            must_audit.then_some(Duty::Dispute),
            must_recount.then_some(Duty::Recount),
            status.spot_check,
        ];
        status.due = duties.into_iter().flatten().min();
        self.status = status;
    }
}
