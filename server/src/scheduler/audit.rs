//! Hands the auditor its next count, and takes in what it found. The counting is done elsewhere.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::Scheduler;
use super::jobs::SLICE;
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::store::BulkAction;
use crate::trust::audit::Scope;
use crate::trust::evidence::{Audit, Batch, BatchResult, Duty};

/// One count for the auditor to make.
#[non_exhaustive]
pub struct AuditOrder {
    pub campaign: Campaign,
    /// As it was when the count was handed out.
    pub batch: Batch,
    pub scope: Scope,
    /// For a recount: its own units and those of the next batches that are to be recounted.
    pub run: RangeInclusive<u32>,
    /// It is only a sample and results are still coming, so requests need the processor more.
    pub(crate) can_wait: bool,
}

impl Scheduler<'_> {
    /// The batch stays in the queue until its answers are recorded, so a crash loses no audit.
    /// There may be none although batches are due, after a whole slice that needed no count.
    pub fn next_audit(&mut self) -> Result<Option<AuditOrder>> {
        for _ in 0..SLICE {
            let Some(batch) = self.next_in_queue()? else {
                break;
            };
            let campaign = self.setup.campaign_by_id(batch.key.campaign)?;
            // It may no longer need what it was due for, as when a sender's allowance is used up.
            let batch = self.settle(batch)?;
            if let Some(scope) = batch.choose_scope(campaign.live_units(), self.rng) {
                let last = match scope {
                    Scope::WholeBatch => self.last_unit_to_recount(campaign, &batch)?,
                    Scope::Disputed(_) | Scope::Spot(_) => *batch.ids.end(),
                };
                let is_open = self.store.progress(campaign)?.confirmed < campaign.batches();
                return Ok(Some(AuditOrder {
                    campaign: campaign.clone(),
                    run: *batch.ids.start()..=last,
                    can_wait: matches!(scope, Scope::Spot(_)) && is_open,
                    batch,
                    scope,
                }));
            }
        }
        Ok(None)
    }

    /// Disputes come first, and stalled batches last. Between them a coin decides, so that neither
    /// the samples nor a long recount can starve the other.
    fn next_in_queue(&mut self) -> Result<Option<Batch>> {
        let store = self.store;
        let mut next = store.next_due([Duty::Dispute; 2])?;
        if next.is_none() {
            next = store.next_due([Duty::Probation, Duty::Sample])?;
            if next.is_none() || self.rng.random() {
                let ordered = match store.next_due([Duty::Recount, Duty::Requested])? {
                    None => self.queue_next_of_job()?,
                    due => due,
                };
                next = ordered.or(next);
            }
        }
        next.map_or_else(|| self.next_stalled(), |key| self.load(key).map(Some))
    }

    /// A batch to which no third volunteer has come in the time of a lease. The server takes their
    /// place, unless that would be for senders who have no allowance left.
    fn next_stalled(&self) -> Result<Option<Batch>> {
        let stalled = self.store.oldest_stalled(self.overdue())?;
        let Some(key) = stalled.filter(|_| self.setup.audits_on()) else {
            return Ok(None);
        };
        let mut batch = self.load(key)?;
        self.store.load_conduct(&mut batch, self.now)?;
        batch.status.recount_requested = batch.results.iter().any(BatchResult::can_cause_audits);
        batch.status.stalled_since = Some(self.now);
        Ok(Some(batch))
    }

    fn last_unit_to_recount(&self, campaign: &Campaign, first: &Batch) -> Result<u32> {
        let mut last = *first.ids.end();
        let following = campaign.batches_after(first.key.batch_number());
        for number in following.take(campaign.best_run() as usize - 1) {
            let next = self.store.load_batch(campaign, number)?;
            let jobs = self.store.jobs_ahead_of(next.key)?;
            let is_in_a_job = jobs.iter().any(|job| job.task == BulkAction::Recount);
            if next.results.is_empty() || !(is_in_a_job || next.status.due == Some(Duty::Recount)) {
                break;
            }
            last = *next.ids.end();
        }
        Ok(last)
    }

    /// Takes the answers for the units of an order's scope.
    pub fn record_audit(&mut self, key: BatchKey, scope: Scope, answers: &[u64]) -> Result<()> {
        match scope {
            Scope::WholeBatch => self.store.set_recount(key, answers)?,
            Scope::Disputed(unit) | Scope::Spot(unit) => {
                let (answer, at) = (answers[0], self.now.seconds());
                self.store.save_audit(key, Audit { unit, answer, at })?;
            }
        }
        let mut batch = self.load(key)?;
        match scope {
            Scope::WholeBatch => batch.status.recount_requested = false,
            Scope::Spot(_) => batch.status.spot_check = None,
            Scope::Disputed(_) => {}
        }
        self.settle(batch)?;
        self.review_some().map(drop)
    }
}
