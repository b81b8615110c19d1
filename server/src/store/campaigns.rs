//! Campaigns, their counters, and the summaries behind the map and the plot.

use std::ops::RangeInclusive;

use super::Store;
use super::codec::Decimal;
use crate::campaign::{Campaign, Subject};
use crate::error::{Error, Result};
use crate::time::Time;
use crate::trust::acceptance::{Outcome, Progress};

impl Store {
    /// The history keeps one point for each stretch of this many seconds in which it changed.
    pub const HISTORY_STEP: i64 = 10;

    pub fn campaigns(&self) -> Result<Vec<Campaign>> {
        let sql =
            "SELECT id, name, problem, first_id, last_id, batch_size FROM campaigns ORDER BY id";
        let rows: Vec<(_, _, String, _, _, _)> = self.all(sql, [], |row| row.try_into())?;
        let campaigns = rows
            .into_iter()
            .map(|(id, name, problem, first, last, batch_size)| {
                let unreadable = |error| Error::Internal(format!("{name} is unreadable: {error}"));
                let subject = serde_json::from_str(&problem).map_err(unreadable)?;
                Ok(Campaign {
                    id,
                    name,
                    subject,
                    ids: first..=last,
                    batch_size,
                })
            });
        campaigns.collect()
    }

    pub fn create_campaign(
        &self,
        name: &str,
        subject: Subject,
        ids: RangeInclusive<u32>,
        batch_size: u32,
    ) -> Result<Campaign> {
        let id = self.value("SELECT coalesce(max(id), 0) + 1 FROM campaigns", [])?;
        let (problem, first, last) = (subject.to_json().to_string(), *ids.start(), *ids.end());
        let campaign = Campaign {
            id,
            name: name.into(),
            subject,
            ids,
            batch_size,
        };
        let sql = "INSERT INTO campaigns VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)";
        let per_cell = campaign.batches_per_cell();
        self.execute(sql, (id, name, problem, first, last, batch_size, per_cell))?;
        self.execute("INSERT INTO progress (campaign) VALUES (?1)", [id])?;
        Ok(campaign)
    }

    pub fn progress(&self, campaign: &Campaign) -> Result<Progress> {
        let sql =
            "SELECT touched, waiting, disputed, recounting, confirmed, confirmed_units, audited,
                          open_disputes, audits_due, to_review, revision, paused, ever_passed,
                          added_revision IS revision, total, estimate, passed, admin_jobs
                   FROM progress WHERE campaign = ?1";
        let progress = self.first(sql, [campaign.id], |row| {
            let outcome = || -> rusqlite::Result<_> {
                Ok(Outcome {
                    total: row.get::<_, Option<Decimal>>(14)?.map(|total| total.0),
                    estimate: row.get(15)?,
                    passed: row.get(16)?,
                })
            };
            Ok(Progress {
                batches: campaign.batches(),
                touched: row.get(0)?,
                waiting: row.get(1)?,
                disputed: row.get(2)?,
                recounting: row.get(3)?,
                confirmed: row.get(4)?,
                confirmed_units: row.get(5)?,
                audited: row.get(6)?,
                open_disputes: row.get(7)?,
                audits_due: row.get(8)?,
                to_review: row.get(9)?,
                admin_jobs: row.get(17)?,
                revision: row.get(10)?,
                paused: row.get(11)?,
                ever_passed: row.get(12)?,
                outcome: row.get::<_, bool>(13)?.then(outcome).transpose()?,
            })
        })?;
        progress.ok_or(Error::NotFound("campaign"))
    }

    /// Keeps what came of adding up `revision`. It counts only while that is the current one.
    pub fn set_outcome(&self, campaign: u16, revision: i64, outcome: Outcome) -> Result<()> {
        let total = outcome.total.map(|total| total.to_string());
        self.execute(
            "UPDATE progress SET added_revision = ?2, total = ?3, estimate = ?4, passed = ?5,
                                 ever_passed = ever_passed OR ?5
             WHERE campaign = ?1",
            (campaign, revision, total, outcome.estimate, outcome.passed),
        )
        .map(drop)
    }

    pub fn set_paused(&self, campaign: u16, paused: bool) -> Result<()> {
        let sql = "UPDATE progress SET paused = ?2 WHERE campaign = ?1";
        self.execute(sql, (campaign, paused)).map(drop)
    }

    /// The cells that have ever held a result: `(cell, waiting, confirmed)`.
    pub fn map_cells(&self, campaign: u16) -> Result<Vec<(u32, u32, u32)>> {
        let sql = "SELECT cell, waiting, confirmed FROM map_cells WHERE campaign = ?1";
        self.all(sql, [campaign], |row| row.try_into())
    }

    pub fn note_history(&self, campaign: u16, now: Time) -> Result<()> {
        let step_start = now.seconds() - now.seconds() % Self::HISTORY_STEP;
        self.execute(
            "REPLACE INTO history SELECT campaign, ?2, confirmed_units FROM progress WHERE campaign = ?1",
            (campaign, step_start),
        )
        .map(drop)
    }

    /// The first second, from `since` on, that starts a step of the history.
    pub fn first_change(&self, campaign: u16, since: i64) -> Result<Option<i64>> {
        let sql = "SELECT min(at) FROM history WHERE campaign = ?1 AND at >= ?2";
        self.value(sql, (campaign, since))
    }

    /// The units that were confirmed by the end of the last step that started before `at`.
    pub fn confirmed_units_before(&self, campaign: u16, at: i64) -> Result<u32> {
        let sql = "SELECT confirmed_units FROM history WHERE campaign = ?1 AND at < ?2
                   ORDER BY at DESC LIMIT 1";
        Ok(self
            .first(sql, (campaign, at), |row| row.get(0))?
            .unwrap_or(0))
    }
}
