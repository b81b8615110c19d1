//! Who may be given a batch, and for how long.

use std::time::Duration;

use super::evidence::{Batch, BatchResult, Lease, Standing};
use super::party::Party;
pub use crate::compat::trust::leasing::*;
use crate::time::Time;

pub const MAX_LEASES_PER_VOLUNTEER: u32 = 128;

/// Near the end, a batch goes out to this many volunteers at once, and to more if they stall.
pub const MAX_LEASES_PER_BATCH: u32 = 3;

/// The room for leases on a crowded batch doubles this many times while one lease lasts.
const DOUBLINGS_IN_A_LEASE: u32 = 10;

/// On one batch. Even a volunteer whose results keep being voided needs fewer.
pub(crate) const MAX_RESULTS_PER_VOLUNTEER: usize = 16;

/// All of a batch's results are read whenever it is judged, so one network may not pile them up.
pub(crate) const MAX_RESULTS_PER_NETWORK: usize = 64;

/// Renewals keep a lease for at most this many times its length.
const MAX_LEASE_LENGTHS: u32 = 6;

/// Why there is no lease, the most telling reason first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoWork {
    NeedsOtherVolunteer,
    NeedsOtherNetwork,
    AllLeased,
    Verifying,
    /// The server never gives this reason.
    AuditBacklog,
    /// The campaign is paused, or the volunteer.
    Paused,
    FailedCheck,
    Accepted,
    NoCampaign,
}

impl Batch {
    /// Checks that a result from `party` could help to confirm it.
    pub(crate) fn may_lease(&self, party: Party) -> Result<(), NoWork> {
        if !self.status.state.needs_results() {
            return Err(NoWork::AllLeased);
        }
        let mut failures_nearby = 0;
        for result in &self.results {
            if result.can_witness() {
                keep_apart(party, self.claimant(result))?;
            } else if result.standing == Standing::Refuted && !result.set_aside {
                // A volunteer has one try, and their network one more.
                failures_nearby += u32::from(result.party.shares_network_with(party));
                if result.party.volunteer == party.volunteer {
                    return Err(NoWork::NeedsOtherVolunteer);
                } else if failures_nearby > 1 {
                    return Err(NoWork::NeedsOtherNetwork);
                }
            }
        }
        self.check_room_for(party)?;
        let is_free = (self.leases.iter()).all(|lease| lease.party.is_independent_of(party));
        is_free.then_some(()).ok_or(NoWork::AllLeased)
    }

    /// Checks that it can store another result from `party`.
    pub(crate) fn check_room_for(&self, party: Party) -> Result<(), NoWork> {
        let senders = || self.results.iter().map(|result| result.party);
        let own = senders().filter(|it| it.volunteer == party.volunteer);
        let neighbours = senders().filter(|it| it.shares_network_with(party));
        if own.count() >= MAX_RESULTS_PER_VOLUNTEER {
            Err(NoWork::NeedsOtherVolunteer)
        } else if neighbours.count() >= MAX_RESULTS_PER_NETWORK {
            Err(NoWork::NeedsOtherNetwork)
        } else {
            Ok(())
        }
    }

    /// Works out until when it takes no further lease. A lease lasts for `length`.
    ///
    /// The clock belongs to the batch and is never set back. So handing a lease back and taking it
    /// again gains nothing, nor does passing it on, and twice the networks gain one more doubling.
    pub(crate) fn note_crowding(&mut self, length: Duration, now: Time) {
        let crowds = self.leases.len() as u32 / MAX_LEASES_PER_BATCH;
        let status = &mut self.status;
        status.full_until = None;
        if crowds > 0 && status.state.needs_results() {
            let since = *status.crowded_since.get_or_insert(now);
            let until = since + length * (crowds.ilog2() + 1) / DOUBLINGS_IN_A_LEASE;
            status.full_until = (now < until).then_some(until);
        }
    }

    /// Everybody who keeps their own network from being given it, by a result or by a lease.
    pub(crate) fn parties(&self) -> impl Iterator<Item = Party> {
        let senders = self.results.iter().filter(|result| result.can_witness());
        let holders = self.leases.iter().map(|lease| lease.party);
        senders.map(|it| self.claimant(it)).chain(holders)
    }

    /// Whom a result keeps away: its sender, and their network unless it is doubtful and unseconded.
    pub(crate) fn claimant(&self, result: &BatchResult) -> Party {
        let mut party = result.party;
        let mut others = (self.results.iter()).filter(|it| it.party.volunteer != party.volunteer);
        if result.is_doubtful && others.all(|other| other.answers != result.answers) {
            party.network = None;
        }
        party
    }
}

/// Checks that `party` could confirm a result from `other`.
pub fn keep_apart(party: Party, other: Party) -> Result<(), NoWork> {
    if party.shares_network_with(other) {
        Err(NoWork::NeedsOtherNetwork)
    } else if party.volunteer == other.volunteer {
        Err(NoWork::NeedsOtherVolunteer)
    } else {
        Ok(())
    }
}

/// When a lease that is renewed at `now` expires, or `None` if it cannot be renewed.
pub fn renewed_expiry(lease: &Lease, length: Duration, now: Time) -> Option<Time> {
    let expires = (now + length).min(lease.issued + length * MAX_LEASE_LENGTHS);
    (now < lease.expires && now.seconds_until(expires) > 0).then_some(expires)
}
