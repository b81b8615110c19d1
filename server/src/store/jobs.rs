//! Bulk jobs: work on a range of batches, kept as one row with a cursor.

use std::ops::RangeInclusive;

use rusqlite::Row;

use super::{Actor, Page, Store};
use crate::campaign::BatchKey;
use crate::error::{Error, Result};
use crate::time::Time;
use crate::trust::party::VolunteerId;

/// No index finds a build's results, so one step of its review looks through this many batches.
const BUILD_STRIDE: u32 = 64;

/// What a job does to each of its batches that holds a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BulkAction {
    Audit,
    Recount,
    Reopen,
    /// Judge it again, if a result is this volunteer's.
    ReviewVolunteer(VolunteerId),
    /// Judge it again, if a result is from this build.
    ReviewBuild(String),
}

impl BulkAction {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Audit => "audit",
            Self::Recount => "recount",
            Self::Reopen => "reopen",
            Self::ReviewVolunteer(_) | Self::ReviewBuild(_) => "review",
        }
    }

    /// Whose results a review is for: a volunteer's or a build's.
    pub fn subject(&self) -> (Option<VolunteerId>, Option<&str>) {
        match self {
            Self::ReviewVolunteer(id) => (Some(*id), None),
            Self::ReviewBuild(build) => (None, Some(build)),
            Self::Audit | Self::Recount | Self::Reopen => (None, None),
        }
    }

    /// Half a review would leave verdicts that the evidence no longer bears out.
    pub fn is_cancellable(&self) -> bool {
        self.subject() == (None, None)
    }
}

#[derive(Clone, Debug)]
pub struct BulkJob {
    pub id: i64,
    pub task: BulkAction,
    pub by_admin: bool,
    pub campaign: u16,
    pub batches: RangeInclusive<u32>,
    /// The first batch that it has not come to.
    pub next: u32,
    /// Unix seconds, here and below.
    pub started_at: i64,
    pub ended_at: Option<i64>,
    pub cancelled: bool,
}

impl BulkJob {
    pub fn is_at_its_end(&self) -> bool {
        self.next > *self.batches.end()
    }
}

const JOBS: &str = "SELECT id, action, volunteer, build, by_admin, campaign, first_batch,
    last_batch, next_batch, started_at, ended_at, cancelled FROM jobs";

fn read(row: &Row) -> rusqlite::Result<BulkJob> {
    let task = match (row.get_ref(1)?.as_str()?, row.get(2)?, row.get(3)?) {
        ("audit", ..) => BulkAction::Audit,
        ("recount", ..) => BulkAction::Recount,
        ("reopen", ..) => BulkAction::Reopen,
        ("review", Some(volunteer), _) => BulkAction::ReviewVolunteer(volunteer),
        ("review", _, Some(build)) => BulkAction::ReviewBuild(build),
        _ => return Err(rusqlite::types::FromSqlError::InvalidType.into()),
    };
    Ok(BulkJob {
        id: row.get(0)?,
        task,
        by_admin: row.get(4)?,
        campaign: row.get(5)?,
        batches: row.get(6)?..=row.get(7)?,
        next: row.get(8)?,
        started_at: row.get(9)?,
        ended_at: row.get(10)?,
        cancelled: row.get(11)?,
    })
}

impl Store {
    /// Adds a job from the first to the last of `numbers` that it could bear on, if there is any.
    pub fn add_job(
        &self,
        actor: Actor,
        task: &BulkAction,
        campaign: u16,
        numbers: &RangeInclusive<u32>,
        now: Time,
    ) -> Result<()> {
        let (volunteer, build) = task.subject();
        let results = match volunteer {
            Some(_) => "results INDEXED BY results_by_volunteer WHERE volunteer = ?2 AND",
            None => "results WHERE",
        };
        let results = format!("{results} campaign = ?5 AND batch BETWEEN ?6 AND ?7");
        self.execute(
            &format!(
                "INSERT INTO jobs (action, volunteer, build, by_admin, campaign, first_batch,
                                   last_batch, next_batch, started_at)
                 SELECT ?1, ?2, ?3, ?4, ?5, first, (SELECT max(batch) FROM {results}), first, ?8
                 FROM (SELECT min(batch) AS first FROM {results}) WHERE first IS NOT NULL"
            ),
            (
                task.name(),
                volunteer,
                build,
                matches!(actor, Actor::Admin),
                campaign,
                numbers.start(),
                numbers.end(),
                now.seconds(),
            ),
        )
        .map(drop)
    }

    pub fn job(&self, id: i64) -> Result<BulkJob> {
        let job = self.first(&format!("{JOBS} WHERE id = ?1"), [id], read)?;
        job.ok_or(Error::NotFound("job"))
    }

    /// The running job with the least left to do, among those that need the auditor or the others.
    pub fn shortest_job(&self, needs_auditor: bool) -> Result<Option<BulkJob>> {
        let sql = format!(
            "{JOBS} INDEXED BY jobs_running WHERE ended_at IS NULL AND counts = ?1
             ORDER BY remaining LIMIT 1"
        );
        self.first(&sql, [needs_auditor], read)
    }

    /// The auditor's jobs that have yet to come to a batch.
    pub fn jobs_ahead_of(&self, key: BatchKey) -> Result<Vec<BulkJob>> {
        let sql = format!(
            "{JOBS} INDEXED BY jobs_running WHERE ended_at IS NULL AND counts = 1
               AND campaign = ?1 AND ?2 BETWEEN next_batch AND last_batch"
        );
        self.all(&sql, (key.campaign, key.number), read)
    }

    /// How many batches a campaign's running recounts have yet to come to.
    pub(crate) fn batches_in_recount_jobs(&self, campaign: u16) -> Result<u32> {
        let sql = "SELECT coalesce(sum(remaining), 0) FROM jobs INDEXED BY jobs_running
                   WHERE ended_at IS NULL AND counts = 1 AND campaign = ?1 AND action = 'recount'";
        self.value(sql, [campaign])
    }

    /// Running jobs, then the others, each newest first, and how many there are.
    pub fn jobs(&self, page: Page) -> Result<(Vec<BulkJob>, u32)> {
        let sql = format!("{JOBS} ORDER BY ended_at IS NOT NULL, id DESC LIMIT ?1 OFFSET ?2");
        let jobs = self.all(&sql, (page.limit, page.offset), read)?;
        Ok((jobs, self.value("SELECT count(*) FROM jobs", [])?))
    }

    /// Moves `job.next` on by one short step, and returns the batch that the step found, if any.
    pub fn step_job(&self, job: &mut BulkJob) -> Result<Option<BatchKey>> {
        let (campaign, from, mut through) = (job.campaign, job.next, *job.batches.end());
        let first_of =
            "SELECT min(batch) FROM results WHERE campaign = ?1 AND batch BETWEEN ?2 AND ?3";
        let key = |number| BatchKey { campaign, number };
        let found: Option<u32> = match &job.task {
            BulkAction::ReviewVolunteer(id) => self.next_batch_of(*id, key(from))?,
            BulkAction::ReviewBuild(build) => {
                through = through.min(from + BUILD_STRIDE);
                let sql = format!("{first_of} AND build = (SELECT id FROM builds WHERE name = ?4)");
                self.value(&sql, (campaign, from, through, build))?
            }
            _ => self.value(first_of, (campaign, from, through))?,
        };
        let found = found.filter(|&number| number <= through);
        job.next = found.unwrap_or(through) + 1;
        Ok(found.map(key))
    }

    /// The server's own reviews are not kept once they are over: anybody can cause one.
    pub fn save_job(&self, job: &BulkJob) -> Result<()> {
        let sql = "UPDATE jobs SET next_batch = ?2, ended_at = ?3, cancelled = ?4 WHERE id = ?1";
        self.execute(sql, (job.id, job.next, job.ended_at, job.cancelled))?;
        if job.ended_at.is_some() && !job.by_admin && !job.task.is_cancellable() {
            self.execute("DELETE FROM jobs WHERE id = ?1", [job.id])?;
        }
        Ok(())
    }
}
