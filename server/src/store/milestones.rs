//! When each milestone was reached, and with which batch.

use super::Store;
use crate::campaign::{Campaign, milestones};
use crate::error::Result;
use crate::time::Time;

impl Store {
    /// Call it when batch `number` has just been confirmed.
    pub(crate) fn note_milestone(&self, campaign: &Campaign, number: u32, now: Time) -> Result<()> {
        let sql = "SELECT confirmed FROM progress WHERE campaign = ?1";
        let confirmed: u32 = self.value(sql, [campaign.id])?;
        let mut milestones = milestones(campaign.batches()).into_iter();
        if milestones.any(|milestone| milestone.batches == confirmed) {
            // A campaign that fell back below a milestone has to reach it again.
            let sql = "REPLACE INTO milestones VALUES (?1, ?2, ?3, ?4)";
            self.execute(sql, (campaign.id, confirmed, number, now.seconds()))?;
        }
        Ok(())
    }

    /// Finds the milestones of a campaign that was begun by a version which kept none.
    pub(crate) fn recover_milestones(&self, campaign: &Campaign) -> Result<()> {
        let sql = "SELECT EXISTS (SELECT * FROM milestones WHERE campaign = ?1)";
        if self.value(sql, [campaign.id])? {
            return Ok(());
        }
        let milestones = milestones(campaign.batches()).into_iter();
        let wanted: serde_json::Value = milestones.map(|milestone| milestone.batches).collect();
        self.execute(
            "INSERT INTO milestones SELECT ?1, * FROM (
                 SELECT row_number() OVER (ORDER BY confirmed_at, number) AS place, number, confirmed_at
                 FROM batches WHERE campaign = ?1 AND state = 5 AND confirmed_at IS NOT NULL
             ) WHERE place IN (SELECT value FROM json_each(?2))",
            (campaign.id, wanted.to_string()),
        )
        .map(drop)
    }

    /// The batch that made `batches` confirmed ones, and when.
    pub(crate) fn milestone(&self, campaign: u16, batches: u32) -> Result<Option<(u32, i64)>> {
        let sql = "SELECT batch, at FROM milestones WHERE campaign = ?1 AND batches = ?2";
        self.first(sql, (campaign, batches), |row| row.try_into())
    }
}
