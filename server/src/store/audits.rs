//! What the server has counted itself, and what it still has to.
//!
//! The queue is the column `batches.due`, so it survives a restart and holds a batch at most once.

use std::ops::RangeInclusive;

use super::Store;
use super::codec::{Coded, Packed, batch_key, pack};
use crate::campaign::BatchKey;
use crate::error::Result;
use crate::numbers::UnitId;
use crate::time::Time;
use crate::trust::evidence::{Audit, Duty};

impl Store {
    pub(super) fn audits_of(&self, key: BatchKey) -> Result<Vec<Audit>> {
        let sql = "SELECT unit, answer, at FROM audits WHERE campaign = ?1 AND batch = ?2";
        self.all(sql, (key.campaign, key.number), |row| {
            Ok(Audit {
                unit: UnitId(row.get(0)?),
                answer: row.get::<_, Packed>(1)?.0[0],
                at: row.get(2)?,
            })
        })
    }

    pub(super) fn recount_of(&self, key: BatchKey) -> Result<Option<Vec<u64>>> {
        let sql = "SELECT answers FROM recounts WHERE campaign = ?1 AND batch = ?2";
        self.first(sql, (key.campaign, key.number), |row| {
            Ok(row.get::<_, Packed>(0)?.0)
        })
    }

    pub(crate) fn save_audit(&self, key: BatchKey, audit: Audit) -> Result<()> {
        let sql = "INSERT INTO audits VALUES (?1, ?2, ?3, ?4, ?5)";
        let (unit, answer) = (audit.unit.0, pack(&[audit.answer]));
        self.execute(sql, (key.campaign, key.number, unit, answer, audit.at))
            .map(drop)
    }

    pub fn set_recount(&self, key: BatchKey, answers: &[u64]) -> Result<()> {
        let sql = "REPLACE INTO recounts VALUES (?1, ?2, ?3)";
        self.execute(sql, (key.campaign, key.number, pack(answers)))
            .map(drop)
    }

    /// Owes each of these batches a spot check, unless it is owed a more urgent one.
    pub fn request_spot_checks(
        &self,
        campaign: u16,
        numbers: &RangeInclusive<u32>,
        duty: Duty,
    ) -> Result<()> {
        self.execute(
            "UPDATE batches SET spot_check = min(coalesce(spot_check, ?4), ?4)
             WHERE campaign = ?1 AND number BETWEEN ?2 AND ?3
               AND EXISTS (SELECT * FROM results WHERE campaign = ?1 AND batch = number)",
            (campaign, numbers.start(), numbers.end(), Coded(duty)),
        )
        .map(drop)
    }

    pub fn request_recounts(&self, campaign: u16, numbers: &RangeInclusive<u32>) -> Result<()> {
        self.execute(
            "UPDATE batches SET recount_requested = 1
             WHERE campaign = ?1 AND number BETWEEN ?2 AND ?3
               AND EXISTS (SELECT * FROM results WHERE campaign = ?1 AND batch = number)",
            (campaign, numbers.start(), numbers.end()),
        )
        .map(drop)
    }

    /// A batch that is due for the first of `duties`, or else for the second.
    pub(crate) fn next_due(&self, duties: [Duty; 2]) -> Result<Option<BatchKey>> {
        let sql = "SELECT campaign, number FROM batches INDEXED BY batches_due
                   WHERE due IS NOT NULL AND due IN (?1, ?2) ORDER BY due LIMIT 1";
        self.first(sql, duties.map(Coded), batch_key)
    }

    /// The batch that has needed a third result for longest, if that is since `moment` or before.
    pub(crate) fn oldest_stalled(&self, moment: Time) -> Result<Option<BatchKey>> {
        let sql = "SELECT campaign, number FROM batches INDEXED BY batches_stalled
                   WHERE stalled_since_ms <= ?1 ORDER BY stalled_since_ms LIMIT 1";
        self.first(sql, [moment], batch_key)
    }
}
