//! Gives a campaign that has no results other IDs or another size of batch.

use super::Store;
use crate::campaign::Campaign;
use crate::error::Result;

/// The tables that can speak of a campaign's batches before any has a result.
const TABLES: [&str; 6] = ["leases", "reviews", "jobs", "audits", "recounts", "batches"];

impl Store {
    /// Stores `campaign` in place of the one with its ID. Its seal and its pause stay.
    pub(crate) fn resize_campaign(&self, campaign: &Campaign) -> Result<()> {
        let Campaign { id, ids, .. } = campaign;
        for table in TABLES {
            self.execute(&format!("DELETE FROM {table} WHERE campaign = ?1"), [id])?;
        }
        self.execute(
            "REPLACE INTO progress (campaign, paused) SELECT campaign, paused FROM progress
             WHERE campaign = ?1",
            [id],
        )?;
        let sizes = (campaign.batch_size, campaign.batches_per_cell());
        self.execute(
            "UPDATE campaigns SET first_id = ?2, last_id = ?3, batch_size = ?4, batches_per_cell = ?5
             WHERE id = ?1",
            (id, ids.start(), ids.end(), sizes.0, sizes.1),
        )
        .map(drop)
    }
}
