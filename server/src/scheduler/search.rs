//! Finds the batch that a volunteer should count next, in a few seeks however large the campaign.

use rand::RngExt;

use super::{Offer, Scheduler};
use crate::campaign::Campaign;
use crate::error::Result;
use crate::store::{Holder, Store};
use crate::trust::acceptance::CampaignState;
use crate::trust::batch::{Party, VolunteerId};
use crate::trust::leasing::{self, MAX_LEASES_PER_BATCH, NoWork};

/// Each stage of a search gives up after this many candidates. Few are ever turned down singly.
const MAX_CANDIDATES: usize = 256;

struct Search<'a> {
    store: &'a Store,
    campaign: &'a Campaign,
    party: Party,
    /// The most telling reason for which a candidate was turned down.
    reason: NoWork,
}

impl Scheduler<'_> {
    pub(super) fn find_batch(&mut self, campaign: &Campaign, party: Party) -> Result<Offer<u32>> {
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
                    reason: NoWork::AllLeased,
                };
                let found = search.run(self.rng.random())?;
                return Ok(found.ok_or(search.reason));
            }
        };
        Ok(Err(reason))
    }
}

impl Search<'_> {
    /// Starts among the waiting batches at a random `group`, so that no holder is always last.
    fn run(&mut self, group: i64) -> Result<Option<u32>> {
        for start in [group, i64::MIN] {
            if let Some(number) = self.waiting(start)? {
                return Ok(Some(number));
            }
        }
        if self.party.volunteer == VolunteerId::LOCAL {
            return Ok(None);
        }
        if let Some(number) = self.freed()? {
            return Ok(Some(number));
        }
        match self.store.touch_next(self.campaign)? {
            None => self.spare(),
            untouched => Ok(untouched),
        }
    }

    /// A batch that holds someone else's result.
    fn waiting(&mut self, group: i64) -> Result<Option<u32>> {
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
            } else if self.suits(after.number)? {
                return Ok(Some(after.number));
            }
        }
        Ok(None)
    }

    /// A batch whose leases ran out, or whose results no longer count.
    fn freed(&mut self) -> Result<Option<u32>> {
        let mut after = 0;
        for _ in 0..MAX_CANDIDATES {
            match self.store.next_freed(self.campaign.id, after)? {
                Some(number) if !self.suits(number)? => after = number,
                suitable_or_none => return Ok(suitable_or_none),
            }
        }
        Ok(None)
    }

    /// One of the last batches, which others are counting too and may never finish.
    fn spare(&mut self) -> Result<Option<u32>> {
        let (campaign, asker) = (self.campaign.id, self.party.volunteer);
        let leased = self
            .store
            .leased_batches(campaign, asker, MAX_LEASES_PER_BATCH)?;
        for number in leased.into_iter().take(MAX_CANDIDATES) {
            if self.suits(number)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    fn suits(&mut self, number: u32) -> Result<bool> {
        let batch = self.store.batch(self.campaign, number)?;
        let allowed = leasing::may_lease(&batch, self.party);
        Ok(allowed
            .map_err(|reason| self.reason = self.reason.min(reason))
            .is_ok())
    }
}
