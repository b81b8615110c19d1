//! Released queries that the server does not use. Some have no bound on their cost.

use super::trust::batch::{Audit, Batch, BatchState, Claim, Duty, Party, Source, VolunteerId};
use super::trust::budget::{Conduct, Rota, STRIKE_LIFE};
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::numbers::BatchNumber;
use crate::store::codec::{Coded, batch_key};
pub use crate::store::{BulkAction as Task, BulkJob as Job};
use crate::store::{NewResult, Selection, Store, Strike};
use crate::time::Time;
use crate::trust::evidence::{self, BatchResult};

impl Store {
    /// Has the batches that hold these results judged again.
    #[deprecated]
    pub fn review(&self, selection: &Selection) -> Result<()> {
        let (sql, params) = selection.query();
        self.execute(&format!("INSERT OR IGNORE INTO reviews {sql}"), &params[..])
            .map(drop)
    }

    /// Returns the batches that lost a lease.
    #[deprecated]
    pub fn end_leases_of(&self, volunteer: VolunteerId) -> Result<Vec<BatchKey>> {
        let sql = "DELETE FROM leases WHERE volunteer = ?1 RETURNING campaign, batch";
        self.all(sql, [volunteer], batch_key)
    }

    /// The volunteers who hold a lease in a campaign.
    #[deprecated]
    pub fn count_active_volunteers(&self, campaign: u16, now: Time) -> Result<u32> {
        let sql =
            "SELECT count(DISTINCT volunteer) FROM leases WHERE campaign = ?1 AND +expires_ms > ?2";
        self.value(sql, (campaign, now))
    }

    /// Gives a row to the first batch that has none.
    #[deprecated]
    pub fn touch_next(&self, campaign: &Campaign) -> Result<Option<u32>> {
        let next = self.next_untouched(campaign)?;
        let touch = |number| self.touch(campaign.key(number)).map(|_| number);
        next.map(touch).transpose()
    }

    #[deprecated]
    pub fn note_passed_audit(&self, id: VolunteerId) -> Result<()> {
        let sql = "UPDATE volunteers SET passed_audit = 1 WHERE id = ?1 AND NOT passed_audit";
        self.execute(sql, [id]).map(drop)
    }

    /// Has the volunteer's next `audits` confirmed batches audited.
    #[deprecated]
    pub fn set_audits_owed(&self, id: VolunteerId, audits: u32) -> Result<()> {
        let sql = "UPDATE volunteers SET audits_owed = ?2 WHERE id = ?1";
        self.execute(sql, (id, audits)).map(drop)
    }

    #[deprecated]
    pub fn conduct(&self, party: Party, now: Time) -> Result<Conduct> {
        let conduct = self.first(
            "SELECT (SELECT count(*) FROM strikes WHERE source = ?2 AND at_ms > ?3),
                    passed_audit AND failed_audits = 0
             FROM volunteers WHERE id = ?1",
            (
                party.volunteer,
                party.source(),
                now.0 - STRIKE_LIFE.as_millis() as i64,
            ),
            |row| {
                let (strikes, proven) = row.try_into()?;
                Ok(Conduct { strikes, proven })
            },
        )?;
        Ok(conduct.unwrap_or_default())
    }

    #[deprecated]
    pub fn rota(&self) -> Result<Rota> {
        let sql = "SELECT owed_to_samples_ms, last_payer FROM rota";
        let rota = self.first(sql, [], |row| {
            Ok(Rota {
                owed_to_samples: row.get(0)?,
                last_payer: row.get(1)?,
            })
        })?;
        Ok(rota.unwrap_or_default())
    }

    #[deprecated]
    pub fn save_rota(&self, rota: Rota) -> Result<()> {
        let sql = "UPDATE rota SET owed_to_samples_ms = ?1, last_payer = ?2";
        self.execute(sql, (rota.owed_to_samples, rota.last_payer))
            .map(drop)
    }

    #[deprecated]
    pub fn add_strike(&self, party: Party, now: Time) -> Result<()> {
        self.save_strike(party, Strike::Failure, now)
    }

    /// Networks have no lines, so only a limit of 0 is reached.
    #[deprecated]
    pub fn backlog_reaches(&self, _payer: Source, limit: u32) -> Result<bool> {
        Ok(limit == 0)
    }

    #[deprecated]
    pub fn batch(&self, campaign: &Campaign, number: u32) -> Result<Batch> {
        Ok(self.load_batch(campaign, BatchNumber(number))?.into())
    }

    #[deprecated]
    pub fn save_status(&self, key: BatchKey, batch: &Batch) -> Result<()> {
        self.save_batch(&evidence::Batch {
            key,
            ..batch.into()
        })
    }

    #[deprecated]
    pub fn results_of(&self, key: BatchKey) -> Result<Vec<Claim>> {
        let results = self.results_from(key, 0)?;
        Ok(results.into_iter().map(Into::into).collect())
    }

    #[deprecated]
    pub fn add_result(&self, key: BatchKey, place: usize, claim: &Claim) -> Result<()> {
        let result = BatchResult::from(claim);
        let new = NewResult {
            party: result.party,
            nonce: result.nonce,
            answers: result.answers,
            build: result.build,
            received_at: result.received_at,
            arrival: result.arrival,
        };
        self.insert_result(key, place, &new)?;
        self.save_standing(key, place, claim)
    }

    #[deprecated]
    pub fn save_standing(&self, key: BatchKey, place: usize, result: &Claim) -> Result<()> {
        self.update_result(key, place, &result.into())
    }

    #[deprecated]
    pub fn add_audit(&self, key: BatchKey, audit: Audit) -> Result<()> {
        self.save_audit(key, audit.into())
    }

    #[deprecated]
    pub fn next_duty(&self, _last_payer: Source) -> Result<Option<(BatchKey, Source)>> {
        let urgent = self.next_due([Duty::Dispute, Duty::Probation])?;
        let next = urgent.or(self.next_due([Duty::Recount, Duty::Requested])?);
        Ok(next.map(|key| (key, Source::default())))
    }

    #[deprecated]
    pub fn next_sample(&self) -> Result<Option<BatchKey>> {
        self.next_due([Duty::Sample; 2])
    }

    #[deprecated]
    pub fn count_samples(&self, campaign: u16, limit: u32) -> Result<u32> {
        self.value(
            "SELECT count(*) FROM (SELECT 1 FROM batches INDEXED BY batches_due
                                   WHERE due IS NOT NULL AND due = ?3 AND campaign = ?1 LIMIT ?2)",
            (campaign, limit, Coded(Duty::Sample)),
        )
    }

    #[deprecated]
    pub fn most_urgent_duty(&self) -> Result<Option<BatchKey>> {
        let sql = "SELECT campaign, number FROM batches INDEXED BY batches_due
                   WHERE due IS NOT NULL ORDER BY due, campaign, number LIMIT 1";
        self.first(sql, [], batch_key)
    }

    /// Whether at least `limit` batches are due for reasons that volunteers can cause at will.
    #[deprecated]
    pub fn urgent_duties_reach(&self, limit: u32) -> Result<bool> {
        self.value(
            "SELECT CASE WHEN (SELECT sum(audits_due) FROM progress) < ?2 THEN 0 ELSE EXISTS (
                 SELECT * FROM batches INDEXED BY batches_due WHERE due <= ?1 LIMIT 1 OFFSET ?2 - 1) END",
            (Coded(Duty::Recount), limit),
        )
    }

    /// How many of the disputes that wait for an audit hold a result of `volunteer`.
    #[deprecated]
    pub fn disputes_due_with(&self, volunteer: VolunteerId) -> Result<u32> {
        self.value(
            "SELECT count(*) FROM batches INDEXED BY batches_due WHERE due = ?2 AND EXISTS (
                 SELECT * FROM results
                 WHERE volunteer = ?1 AND campaign = batches.campaign AND batch = number)",
            (volunteer, Coded(Duty::Dispute)),
        )
    }

    /// Unfinished batches that are out to fewer than `max_leases` volunteers, and not to `asker`:
    /// those with the fewest leases first, then those that have been out the longest.
    #[deprecated]
    pub fn leased_batches(
        &self,
        campaign: u16,
        asker: VolunteerId,
        max_leases: u32,
    ) -> Result<Vec<u32>> {
        self.all(
            "SELECT batch FROM leases CROSS JOIN batches
                 ON batches.campaign = leases.campaign AND number = batch
             WHERE leases.campaign = ?1 AND state < ?4
             GROUP BY batch HAVING count(*) < ?3 AND NOT max(volunteer = ?2)
             ORDER BY count(*), min(issued_ms)",
            (campaign, asker, max_leases, Coded(BatchState::Recounting)),
            |row| row.get(0),
        )
    }

    /// Returns the batches that lost a lease.
    #[deprecated]
    pub fn end_expired_leases(&self, now: Time) -> Result<Vec<BatchKey>> {
        let sql = "DELETE FROM leases WHERE expires_ms <= ?1 RETURNING campaign, batch";
        self.all(sql, [now], batch_key)
    }
}
