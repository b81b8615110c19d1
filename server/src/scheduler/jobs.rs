//! Bulk jobs: work on more batches than one transaction should hold.
//!
//! Starting or cancelling a job writes one row, however many batches it covers. A job that only
//! judges goes on in slices between other writes. One that counts hands the auditor a batch
//! whenever no recount is due.

use std::ops::RangeInclusive;

use super::Scheduler;
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::store::{Actor, BulkAction, BulkJob};
use crate::trust::evidence::Duty;

/// Steps in a slice: few enough that the requests behind it in the writer's queue hardly wait.
pub(super) const SLICE: usize = 64;

impl Scheduler<'_> {
    /// Starts a job on those of `numbers` that hold a result. The campaign is not accepted before
    /// it ends, and if the job is the admin's, an accepted total is withheld until then.
    pub fn start_job(
        &mut self,
        actor: Actor,
        campaign: &Campaign,
        task: BulkAction,
        numbers: RangeInclusive<u32>,
    ) -> Result<()> {
        self.store
            .add_job(actor, &task, campaign.id, &numbers, self.now)
    }

    pub(super) fn start_everywhere(&mut self, actor: Actor, task: &BulkAction) -> Result<()> {
        for campaign in self.setup.campaigns() {
            self.start_job(actor, campaign, task.clone(), 1..=campaign.batches())?;
        }
        Ok(())
    }

    /// What the job has done stays done, and the auditor finishes the batch that it has in hand.
    pub(super) fn cancel_job(&mut self, id: i64) -> Result<()> {
        self.store.save_job(&BulkJob {
            ended_at: Some(self.now.seconds()),
            cancelled: true,
            ..self.store.job(id)?
        })
    }

    /// Judges a slice of the batches that are up for review, and returns whether more may be left.
    pub fn review_some(&mut self) -> Result<bool> {
        let more_leases = self.expire_leases()?;
        for _ in 0..SLICE {
            let next = if let Some(job) = self.store.shortest_job(false)? {
                self.step(job)?
            } else if let Some(key) = self.store.take_review()? {
                Some(key)
            } else {
                return self.recount_terms().map(|()| more_leases);
            };
            if let Some(key) = next {
                self.settle(self.load(key)?)?;
            }
        }
        Ok(true)
    }

    /// Puts a job's next batch into the auditor's queue, which must hold none of its earlier ones.
    pub(super) fn queue_next_of_job(&mut self) -> Result<Option<BatchKey>> {
        while let Some(job) = self.store.shortest_job(true)? {
            if let Some(key) = self.step(job)? {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    /// Does a job's work on its next batch, if one is near. It ends in the step after its last batch.
    fn step(&self, mut job: BulkJob) -> Result<Option<BatchKey>> {
        let (store, key) = (self.store, self.store.step_job(&mut job)?);
        job.ended_at = (key.is_none() && job.is_at_its_end()).then_some(self.now.seconds());
        store.save_job(&job)?;
        if let Some(BatchKey { campaign, number }) = key {
            let one = number..=number;
            match job.task {
                BulkAction::Audit => store.request_spot_checks(campaign, &one, Duty::Requested)?,
                BulkAction::Recount => store.request_recounts(campaign, &one)?,
                BulkAction::Reopen => store.set_aside(campaign, &one)?,
                BulkAction::ReviewVolunteer(_) | BulkAction::ReviewBuild(_) => {}
            }
        }
        Ok(key)
    }
}
