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
use crate::trust::evidence::{Batch, Duty};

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
        let mut steps = 0;
        while steps < SLICE {
            if let Some(job) = self.store.shortest_job(false)? {
                steps += self.review_for(job, SLICE - steps)?;
            } else if let Some(key) = self.store.take_review()? {
                self.settle(self.load(key)?)?;
                steps += 1;
            } else {
                return self.recount_terms().map(|()| more_leases);
            }
        }
        Ok(true)
    }

    /// Takes up to `limit` steps of a job, and returns how many it took.
    fn review_for(&mut self, mut job: BulkJob, limit: usize) -> Result<usize> {
        let mut steps = 0;
        while steps < limit && !job.is_at_its_end() {
            if let Some(key) = self.store.step_job(&mut job)? {
                self.apply(&job.task, key)?;
                self.settle(self.load(key)?)?;
            }
            steps += 1;
        }
        job.ended_at = job.is_at_its_end().then_some(self.now.seconds());
        self.store.save_job(&job)?;
        Ok(steps)
    }

    /// Puts a job's next batch into the auditor's queue, which must hold none of its earlier ones.
    pub(super) fn queue_next_of_job(&mut self) -> Result<Option<BatchKey>> {
        while let Some(mut job) = self.store.shortest_job(true)? {
            let key = self.store.step_job(&mut job)?;
            job.ended_at = key.is_none().then_some(self.now.seconds());
            self.store.save_job(&job)?;
            if let Some(key) = key {
                self.apply(&job.task, key)?;
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    /// Ends the job, if there is one, whose last batch the auditor has now finished with.
    pub(super) fn end_job_at(&mut self, batch: &Batch) -> Result<()> {
        if batch.status.due.is_none_or(|duty| duty == Duty::Sample)
            && let Some(mut job) = self.store.shortest_job(true)?
            && job.is_at_its_end()
            && (job.campaign, *job.batches.end()) == (batch.key.campaign, batch.key.number)
        {
            job.ended_at = Some(self.now.seconds());
            self.store.save_job(&job)?;
        }
        Ok(())
    }

    fn apply(&self, task: &BulkAction, BatchKey { campaign, number }: BatchKey) -> Result<()> {
        let (store, one) = (self.store, number..=number);
        match task {
            BulkAction::Audit => store.request_spot_checks(campaign, &one, Duty::Requested),
            BulkAction::Recount => store.request_recounts(campaign, &one),
            BulkAction::Reopen => store.set_aside(campaign, &one),
            BulkAction::ReviewVolunteer(_) | BulkAction::ReviewBuild(_) => Ok(()),
        }
    }
}
