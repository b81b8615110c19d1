//! Which batches go out together, as a *run* that a volunteer counts in one job.
//!
//! Neighbouring units share work, so a long job costs less for each unit than a short one. Every
//! batch of a run has a lease of its own, and no other rule knows of runs.
//!
//! A run ends where others are counting already. Leases cost nothing, so a hoarder could use them
//! to cut every run short. A network therefore has a *debt*, which each lease raises by one and only
//! credited results pay off. Runs take no notice of the leases of a network that is deep in debt.

use super::acceptance::Progress;
use super::evidence::Batch;
use super::party::{Party, VolunteerId};
pub use crate::compat::trust::runs::*;
use crate::numbers::BatchNumber;

/// The most batches of one run.
pub const MAX_RUN: u32 = 64;

/// The cap on a volunteer's leases, if their client asks for runs.
pub const MAX_LEASES_WITH_RUNS: u32 = 4096;

/// With no more than this many batches unconfirmed, a campaign is near its end.
const LAST_BATCHES: u32 = 64;

/// Up to this debt, a network is expected to finish the batches that it holds.
pub(crate) const MAX_DEBT: i64 = 256;

/// An account hoards if it holds more leases than this, and has sent no result for so long.
pub(crate) const HOARD: u32 = 256;
pub(crate) const SILENCE_SECONDS: i64 = 60;

/// More than a lease costs, so that honest work also pays for the leases of a closed tab.
pub(crate) const REPAID_BY_A_RESULT: i64 = 2;

/// Whether a batch is among the last of its campaign, which go out singly so that nobody has to
/// wait for a long job: a hundredth of them, and at least two.
pub(crate) fn is_among_the_last(BatchNumber(number): BatchNumber, batches: u32) -> bool {
    batches - number < (batches / 100).clamp(2, LAST_BATCHES)
}

impl Batch {
    /// The server's own volunteer only confirms. It leaves a batch to those who hold it until its
    /// first result is `overdue`: at least that old, in Unix seconds. Any batch suits the others.
    pub(crate) fn suits(&self, party: Party, overdue: i64) -> bool {
        let mut results = self.results.iter().filter(|result| result.can_witness());
        party.volunteer != VolunteerId::LOCAL
            || results.any(|result| self.leases.is_empty() || result.received_at <= overdue)
    }

    /// How many agreeing results it has or can expect, given the leases that will be finished.
    /// Until it is confirmed, the results in hand are worth one at most.
    pub(crate) fn expected_results(&self, reliable_leases: usize) -> usize {
        usize::from(self.results.iter().any(|result| result.can_witness())) + reliable_leases
    }
}

/// The most results that a batch may expect and still join the run around one that expects `found`.
/// `None` if that one has to go out alone.
///
/// Every batch needs two results, so a run takes in any neighbour that expects fewer. A batch that
/// expects two goes out once more only as a spare. Spares come in runs until the end is near, or
/// a few volunteers who stall could make many batches go out singly.
pub(crate) fn most_expected(found: usize, progress: &Progress) -> Option<usize> {
    let is_near_the_end = progress.batches - progress.confirmed <= LAST_BATCHES;
    (found < 2 || !is_near_the_end).then_some(found.max(1))
}

/// What a neighbouring batch is to a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbour {
    Wanted,
    /// It could be counted, but others are seeing to it.
    Covered,
    Barred,
}

/// How many of the `neighbours` on one side a run takes, nearest first.
///
/// Where long jobs pay well, starting one costs as much as a few batches do. There a run bridges so
/// many covered batches to reach a wanted one. `best_run` is the campaign's.
pub fn reach<E>(
    neighbours: impl Iterator<Item = Result<Neighbour, E>>,
    best_run: u32,
) -> Result<u32, E> {
    let (longest_bridge, mut taken) = ((best_run / 16).min(3), 0);
    for (distance, neighbour) in (1..).zip(neighbours) {
        match neighbour? {
            Neighbour::Wanted => taken = distance,
            Neighbour::Covered if distance - taken <= longest_bridge => {}
            Neighbour::Covered | Neighbour::Barred => break,
        }
    }
    Ok(taken)
}
