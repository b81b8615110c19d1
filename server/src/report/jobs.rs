//! The jobs that are running or have run, with their progress.

use loshu_protocol::admin::{self, JobState, Jobs};
use loshu_results::ids;

use super::Reports;
use crate::error::Result;
use crate::store::{BulkAction, BulkJob, Page};

impl Reports<'_> {
    pub fn jobs(&self, page: Page) -> Result<Jobs> {
        let (jobs, total) = self.store.jobs(page)?;
        let jobs = jobs.into_iter().map(|job| self.job(job));
        Ok(Jobs {
            jobs: jobs.collect::<Result<_>>()?,
            total,
        })
    }

    fn job(&self, job: BulkJob) -> Result<admin::Job> {
        let state = match job.ended_at {
            None => JobState::Running,
            Some(_) if job.cancelled => JobState::Cancelled,
            Some(_) => JobState::Done,
        };
        let is_running = state == JobState::Running;
        let has_one_in_hand =
            is_running && matches!(job.task, BulkAction::Audit | BulkAction::Recount);
        let (volunteer, build) = job.task.subject();
        Ok(admin::Job {
            id: job.id,
            action: job.task.name().into(),
            actor: if job.by_admin { "admin" } else { "server" }.into(),
            campaign: self.setup.campaign_by_id(job.campaign)?.name.clone(),
            first: *job.batches.start(),
            last: *job.batches.end(),
            volunteer: volunteer.map(|id| id.0),
            build: build.map(Into::into),
            state,
            done: (job.next - job.batches.start()).saturating_sub(has_one_in_hand.into()),
            total: ids::length(&job.batches),
            cancellable: is_running && job.task.is_cancellable(),
            started_at: job.started_at,
            ended_at: job.ended_at,
        })
    }
}
