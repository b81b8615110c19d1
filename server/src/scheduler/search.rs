//! Finds the batches that a volunteer should count next, in a few seeks however large the campaign.

use rand::RngExt;

use super::{Offer, Scheduler};
use crate::campaign::Campaign;
use crate::error::Result;
use crate::numbers::BatchNumber;
use crate::store::{Holder, Store};
use crate::time::Time;
use crate::trust::acceptance::{CampaignState, Progress};
use crate::trust::evidence::Batch;
use crate::trust::leasing::{self, NoWork};
use crate::trust::party::{Party, VolunteerId};
use crate::trust::runs::{self, Neighbour};

/// Each stage of a search gives up after this many candidates. Few are ever turned down singly.
const MAX_CANDIDATES: usize = 256;
/// Fewer among the leased batches, where a crowd with nothing to do searches every two seconds.
const MAX_SPARE_CANDIDATES: usize = 8;

struct Search<'a> {
    store: &'a Store,
    campaign: &'a Campaign,
    party: Party,
    overdue: i64,
    /// The most telling reason for which a candidate was turned down.
    reason: NoWork,
}

enum Fit {
    Suits(Box<Batch>),
    NotThisBatch,
    /// The asker's own network has a result or a lease on it, and so on all of its group in the index.
    NotThisGroup,
}

impl Scheduler<'_> {
    /// From one to `longest` consecutive batches.
    pub(super) fn find_run(
        &mut self,
        campaign: &Campaign,
        party: Party,
        longest: usize,
    ) -> Result<Offer<Vec<Batch>>> {
        let progress = self.setup.progress(self.store, campaign)?;
        let reason = match progress.state() {
            CampaignState::Accepted => NoWork::Accepted,
            CampaignState::FailedCheck => NoWork::FailedCheck,
            CampaignState::Paused => NoWork::Paused,
            _ if progress.confirmed + progress.recounting == progress.batches => NoWork::Verifying,
            CampaignState::Running => {
                let mut search = Search {
                    store: self.store,
                    campaign,
                    party,
                    overdue: self.overdue().seconds(),
                    reason: NoWork::AllLeased,
                };
                match search.best_batch(self.rng.random())? {
                    Some(found) => return search.widen(found, longest, &progress).map(Ok),
                    None => search.reason,
                }
            }
        };
        Ok(Err(reason))
    }

    /// Whatever has waited since this moment has waited for as long as a lease lasts.
    pub(super) fn overdue(&self) -> Time {
        Time(self.now.0 - self.setup.policy.lease_term.as_millis() as i64)
    }
}

impl Search<'_> {
    /// Starts among the waiting batches at a random `group`, so that no holder is always last.
    fn best_batch(&mut self, group: i64) -> Result<Option<Batch>> {
        for start in [group, i64::MIN] {
            if let Some(batch) = self.waiting(start)? {
                return Ok(Some(batch));
            }
        }
        if self.party.volunteer != VolunteerId::LOCAL {
            if let Some(batch) = self.freed()? {
                return Ok(Some(batch));
            }
            if let Some(number) = self.store.next_untouched(self.campaign)? {
                return self.load(BatchNumber(number)).map(Some);
            }
        }
        self.spare(group)
    }

    /// A batch that holds someone else's result.
    fn waiting(&mut self, group: i64) -> Result<Option<Batch>> {
        let mut after = Holder {
            group,
            volunteer: i64::MIN,
            number: 0,
        };
        for _ in 0..MAX_CANDIDATES {
            let Some(batch) = self.store.next_waiting(self.campaign.id, after)? else {
                break;
            };
            after = batch.place;
            if let Err(reason) = leasing::keep_apart(self.party, batch.party) {
                // The same goes for all the batches of this volunteer, or of this network.
                self.reason = self.reason.min(reason);
                after.number = u32::MAX;
                if reason == NoWork::NeedsOtherNetwork {
                    after.volunteer = i64::MAX;
                }
                continue;
            }
            match self.fit(BatchNumber(after.number))? {
                Fit::Suits(batch) => return Ok(Some(*batch)),
                Fit::NotThisBatch => {}
                Fit::NotThisGroup => (after.volunteer, after.number) = (i64::MAX, u32::MAX),
            }
        }
        Ok(None)
    }

    /// A batch whose leases ran out, or whose results no longer count.
    fn freed(&mut self) -> Result<Option<Batch>> {
        let mut after = 0;
        for _ in 0..MAX_CANDIDATES {
            let Some(number) = self.store.next_freed(self.campaign.id, after)? else {
                break;
            };
            if let Fit::Suits(batch) = self.fit(BatchNumber(number))? {
                return Ok(Some(*batch));
            }
            after = number;
        }
        Ok(None)
    }

    /// One of the last batches, which others are counting too and may never finish. Those with the
    /// fewest leases go first.
    fn spare(&mut self, group: i64) -> Result<Option<Batch>> {
        let mut rank = 0;
        for _ in 0..MAX_SPARE_CANDIDATES {
            match self.store.next_spare_rank(self.campaign.id, rank)? {
                Some(next) => rank = next,
                None => break,
            }
            for start in [group, i64::MIN] {
                if let Some(batch) = self.spare_from(rank, (start, 0))? {
                    return Ok(Some(batch));
                }
            }
        }
        Ok(None)
    }

    fn spare_from(&mut self, rank: u32, mut after: (i64, u32)) -> Result<Option<Batch>> {
        for _ in 0..MAX_SPARE_CANDIDATES {
            let Some((group, number)) = self.store.next_spare(self.campaign.id, rank, after)?
            else {
                break;
            };
            after = match self.fit(BatchNumber(number))? {
                Fit::Suits(batch) => return Ok(Some(*batch)),
                Fit::NotThisBatch => (group, number),
                Fit::NotThisGroup => (group, u32::MAX),
            };
        }
        Ok(None)
    }

    fn load(&self, number: BatchNumber) -> Result<Batch> {
        self.store.load_batch(self.campaign, number)
    }

    fn fit(&mut self, number: BatchNumber) -> Result<Fit> {
        let batch = self.load(number)?;
        if !batch.suits(self.party, self.overdue) {
            return Ok(Fit::NotThisGroup);
        }
        let Err(reason) = batch.may_lease(self.party) else {
            return Ok(Fit::Suits(batch.into()));
        };
        self.reason = self.reason.min(reason);
        let is_alone = |it: Party| it.network.is_none() && it.volunteer == self.party.volunteer;
        match (batch.parties()).any(|it| is_alone(it) || it.shares_network_with(self.party)) {
            true => Ok(Fit::NotThisGroup),
            false => Ok(Fit::NotThisBatch),
        }
    }

    /// Adds neighbours to the batch that was `found`: backwards first, to leave no short gap behind.
    fn widen(&self, found: Batch, longest: usize, progress: &Progress) -> Result<Vec<Batch>> {
        let (campaign, number) = (self.campaign, found.key.batch_number());
        if longest <= 1 || runs::is_among_the_last(number, progress.batches) {
            return Ok(vec![found]);
        }
        let Some(most) = runs::most_expected(self.expected_results(&found)?, progress) else {
            return Ok(vec![found]);
        };
        let mut run = self.neighbours(campaign.batches_before(number).take(longest - 1), most)?;
        run.reverse();
        run.push(found);
        let room = longest - run.len();
        run.extend(self.neighbours(campaign.batches_after(number).take(room), most)?);
        Ok(run)
    }

    /// Those of `numbers` that join a run of batches which expect at `most` so many results.
    fn neighbours(
        &self,
        numbers: impl Iterator<Item = BatchNumber>,
        most: usize,
    ) -> Result<Vec<Batch>> {
        let mut batches = Vec::new();
        let judge = |number| -> Result<Neighbour> {
            let batch = self.load(number)?;
            let neighbour = if runs::is_among_the_last(number, self.campaign.batches())
                || !batch.suits(self.party, self.overdue)
                || batch.may_lease(self.party).is_err()
            {
                Neighbour::Barred
            } else if self.expected_results(&batch)? <= most {
                Neighbour::Wanted
            } else {
                Neighbour::Covered
            };
            batches.push(batch);
            Ok(neighbour)
        };
        let taken = runs::reach(numbers.map(judge), self.campaign.best_run())?;
        batches.truncate(taken as usize);
        Ok(batches)
    }

    fn expected_results(&self, batch: &Batch) -> Result<usize> {
        let mut reliable = 0;
        for lease in &batch.leases {
            reliable += usize::from(self.store.debt_of(lease.party.source())? <= runs::MAX_DEBT);
        }
        Ok(batch.expected_results(reliable))
    }
}
