//! Who may be given a batch, and for how long.

use std::time::Duration;

use super::batch::{Batch, Lease, Party, Standing, VolunteerId};
use super::verdict::can_witness;
use crate::time::Time;

pub const MAX_LEASES_PER_VOLUNTEER: u32 = 128;

/// Near the end, a batch goes out to this many volunteers at once.
pub const MAX_LEASES_PER_BATCH: u32 = 3;

/// Even a volunteer whose results keep being voided needs fewer than this for one batch.
const MAX_RESULTS_PER_VOLUNTEER: usize = 16;

/// Renewals keep a lease for at most this many of its terms.
const MAX_TERMS: u32 = 6;

/// Why there is no lease, the most telling reason first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoWork {
    NeedsOtherVolunteer,
    NeedsOtherNetwork,
    AllLeased,
    Verifying,
    AuditBacklog,
    Paused,
    FailedCheck,
    Accepted,
    NoCampaign,
}

/// Checks that a result from `party` could help to confirm `batch`.
pub fn may_lease(batch: &Batch, party: Party) -> Result<(), NoWork> {
    if !batch.status.state.needs_results() {
        return Err(NoWork::AllLeased);
    }
    let witnesses = batch.results.iter().filter(|result| can_witness(result));
    for other in witnesses.map(|result| result.party) {
        keep_apart(party, other)?;
    }
    let has_failed = batch.results.iter().any(|result| {
        result.party.volunteer == party.volunteer
            && result.standing == Standing::Refuted
            && !result.set_aside
    });
    if has_failed || !has_room_for(batch, party.volunteer) {
        return Err(NoWork::NeedsOtherVolunteer);
    }
    let independent = |lease: &Lease| lease.party.is_independent_of(party);
    if !batch.leases.iter().all(independent) {
        return Err(NoWork::AllLeased);
    }
    Ok(())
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

/// Whether `batch` can take another result from `volunteer`.
pub fn has_room_for(batch: &Batch, volunteer: VolunteerId) -> bool {
    let theirs = batch.results.iter();
    let theirs = theirs.filter(|result| result.party.volunteer == volunteer);
    theirs.count() < MAX_RESULTS_PER_VOLUNTEER
}

/// When a lease that is renewed at `now` expires, or `None` if it cannot be renewed.
pub fn renewed_expiry(lease: &Lease, term: Duration, now: Time) -> Option<Time> {
    let expires = (now + term).min(lease.issued + term * MAX_TERMS);
    (now < lease.expires && now.seconds_until(expires) > 0).then_some(expires)
}

/// While the auditor is behind, new work goes only to those who are unlikely to add to its queue.
pub fn may_work_during_backlog(has_passed_audit: bool, open_disputes: u32) -> bool {
    has_passed_audit && open_disputes < 4
}
