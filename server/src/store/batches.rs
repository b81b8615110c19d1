//! Batches: loading one whole, saving its status, and finding one to hand out.

use super::codec::{Coded, batch_key, optional_state, state};
use super::{Page, Store};
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::numbers::BatchNumber;
use crate::time::Time;
use crate::trust::evidence::{Batch, Status};
use crate::trust::party::{Party, VolunteerId};

/// A place in the index of waiting batches, which sorts them by whose result they hold. That lets
/// a search step over all the batches of one network or one volunteer at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Holder {
    /// The same for all the batches that hold results from the same sources.
    pub group: i64,
    pub volunteer: i64,
    pub number: u32,
}

pub struct WaitingBatch {
    pub place: Holder,
    pub party: Party,
}

/// Stands for the sources of a batch's witnesses and holders, whatever their order.
fn group_of(batch: &Batch) -> i64 {
    batch
        .parties()
        .fold(0, |sum, party| sum.wrapping_add(party.source().0))
}

impl Store {
    pub fn load_batch(&self, campaign: &Campaign, number: BatchNumber) -> Result<Batch> {
        let key = campaign.key_of(number);
        Ok(Batch {
            key,
            ids: campaign.units_of(number),
            results: self.results_from(key, 0)?,
            audits: self.audits_of(key)?,
            recount: self.recount_of(key)?,
            leases: self.leases_of(key)?,
            status: self.status(key)?,
        })
    }

    fn status(&self, key: BatchKey) -> Result<Status> {
        let sql = "SELECT state, first_witness, second_witness, confirmed_at, dispute, spot_check,
                          recount_requested, due, stalled_since_ms, crowded_since_ms, full_until_ms
                   FROM batches WHERE campaign = ?1 AND number = ?2";
        let status = self.first(sql, (key.campaign, key.number), |row| {
            let witnesses = Option::<u32>::zip(row.get(1)?, row.get(2)?);
            Ok(Status {
                state: state(row, 0)?,
                witnesses: witnesses.map(|(a, b)| [a, b].map(|place: u32| place as usize)),
                confirmed_at: row.get(3)?,
                dispute: optional_state(row, 4)?,
                spot_check: optional_state(row, 5)?,
                recount_requested: row.get(6)?,
                due: optional_state(row, 7)?,
                stalled_since: row.get(8)?,
                crowded_since: row.get(9)?,
                full_until: row.get(10)?,
            })
        })?;
        Ok(status.unwrap_or_default())
    }

    /// Gives a batch its row. Returns false if it had one.
    pub fn touch(&self, key: BatchKey) -> Result<bool> {
        let sql = "INSERT OR IGNORE INTO batches (campaign, number) VALUES (?1, ?2)";
        Ok(self.execute(sql, (key.campaign, key.number))? == 1)
    }

    /// Saves the status of a batch that has a row, and files it among those to hand out, or not.
    pub(crate) fn save_batch(&self, batch: &Batch) -> Result<()> {
        let (key, status) = (batch.key, batch.status);
        let wanted = status.state.needs_results() && batch.leases.is_empty();
        let holder = batch
            .results
            .iter()
            .find(|result| wanted && result.can_witness());
        let holder = holder.map(|result| batch.claimant(result));
        let has_spare_room = status.state.needs_results() && !wanted && status.full_until.is_none();
        let spare_rank = batch.leases.len() as u32;
        let witness = |which: usize| status.witnesses.map(|places| places[which] as u32);
        self.execute(
            "UPDATE batches SET
                 state = ?3, first_witness = ?4, second_witness = ?5, confirmed_at = ?6, dispute = ?7,
                 spot_check = ?8, recount_requested = ?9, due = ?10, audited = ?11, wanted = ?12,
                 holder_group = ?13, holder = ?14, holder_network = ?15, stalled_since_ms = ?16,
                 crowded_since_ms = ?17, full_until_ms = ?18, spare_rank = ?19, spare_group = ?20
             WHERE campaign = ?1 AND number = ?2",
            rusqlite::params![
                key.campaign,
                key.number,
                Coded(status.state),
                witness(0),
                witness(1),
                status.confirmed_at,
                status.dispute.map(Coded),
                status.spot_check.map(Coded),
                status.recount_requested,
                status.due.map(Coded),
                !batch.audits.is_empty(),
                wanted,
                holder.map(|_| group_of(batch)),
                holder.map(|party| party.volunteer),
                holder.and_then(|party| party.network),
                status.stalled_since,
                status.crowded_since,
                status.full_until,
                has_spare_room.then_some(spare_rank),
                has_spare_room.then(|| group_of(batch)),
            ],
        )
        .map(drop)
    }

    /// The next batch past `after` that holds a result and wants another.
    pub fn next_waiting(&self, campaign: u16, after: Holder) -> Result<Option<WaitingBatch>> {
        self.first(
            "SELECT holder_group, holder, number, holder_network FROM batches INDEXED BY batches_waiting
             WHERE campaign = ?1 AND holder IS NOT NULL AND (holder_group, holder, number) > (?2, ?3, ?4)
             ORDER BY holder_group, holder, number LIMIT 1",
            (campaign, after.group, after.volunteer, after.number),
            |row| {
                let (group, volunteer, number, network) = row.try_into()?;
                Ok(WaitingBatch {
                    place: Holder { group, volunteer, number },
                    party: Party { volunteer: VolunteerId(volunteer), network },
                })
            },
        )
    }

    /// The next batch past `after` that was handed out and has nothing to show for it.
    pub fn next_freed(&self, campaign: u16, after: u32) -> Result<Option<u32>> {
        self.first(
            "SELECT number FROM batches INDEXED BY batches_freed
             WHERE campaign = ?1 AND number > ?2 AND wanted AND holder IS NULL ORDER BY number LIMIT 1",
            (campaign, after),
            |row| row.get(0),
        )
    }

    /// The lowest number of leases above `rank` that a batch with room for another has.
    pub fn next_spare_rank(&self, campaign: u16, rank: u32) -> Result<Option<u32>> {
        let sql = "SELECT spare_rank FROM batches INDEXED BY batches_spare
                   WHERE campaign = ?1 AND spare_rank > ?2 ORDER BY spare_rank LIMIT 1";
        self.first(sql, (campaign, rank), |row| row.get(0))
    }

    /// Among the batches that have `rank` leases and room for another, the next one past `after`,
    /// as its group and its number.
    pub fn next_spare(
        &self,
        campaign: u16,
        rank: u32,
        (group, number): (i64, u32),
    ) -> Result<Option<(i64, u32)>> {
        self.first(
            "SELECT spare_group, number FROM batches INDEXED BY batches_spare
             WHERE campaign = ?1 AND spare_rank = ?2 AND (spare_group, number) > (?3, ?4)
             ORDER BY spare_group, number LIMIT 1",
            (campaign, rank, group, number),
            |row| row.try_into(),
        )
    }

    /// Up to `limit` batches that were full, and have room again.
    pub fn no_longer_full(&self, now: Time, limit: u32) -> Result<Vec<BatchKey>> {
        let sql = "SELECT campaign, number FROM batches INDEXED BY batches_full
                   WHERE full_until_ms <= ?1 LIMIT ?2";
        self.all(sql, (now, limit), batch_key)
    }

    /// The first batch that has no row.
    pub(crate) fn next_untouched(&self, campaign: &Campaign) -> Result<Option<u32>> {
        let sql = "SELECT frontier FROM progress WHERE campaign = ?1";
        let frontier: u32 = self.value(sql, [campaign.id])?;
        let has_row = "SELECT count(*) FROM batches WHERE campaign = ?1 AND number = ?2";
        let mut number = frontier;
        // Runs reach beyond the frontier, and so can results after a backup is restored.
        while self.value(has_row, (campaign.id, number))? {
            number += 1;
        }
        if number > frontier {
            let sql = "UPDATE progress SET frontier = ?2 WHERE campaign = ?1";
            self.execute(sql, (campaign.id, number))?;
        }
        Ok(campaign.has_batch(number).then_some(number))
    }

    /// The batches whose answers have ever differed, open disputes first, and how many there are.
    pub fn disputes(&self, page: Page) -> Result<(Vec<BatchKey>, u32)> {
        let keys = self.all(
            "SELECT campaign, number FROM batches INDEXED BY batches_in_dispute WHERE dispute IS NOT NULL
             ORDER BY dispute, campaign, number LIMIT ?1 OFFSET ?2",
            (page.limit, page.offset),
            batch_key,
        )?;
        let sql =
            "SELECT count(*) FROM batches INDEXED BY batches_in_dispute WHERE dispute IS NOT NULL";
        Ok((keys, self.value(sql, [])?))
    }

    /// Has every open dispute judged again.
    pub fn review_open_disputes(&self) -> Result<()> {
        self.execute(
            "INSERT OR IGNORE INTO reviews SELECT campaign, number FROM batches INDEXED BY batches_in_dispute
             WHERE dispute = 1",
            [],
        )
        .map(drop)
    }

    /// Takes one batch off the list of those to judge again.
    pub fn take_review(&self) -> Result<Option<BatchKey>> {
        let key = self.first("SELECT campaign, batch FROM reviews LIMIT 1", [], batch_key)?;
        if let Some(key) = key {
            let sql = "DELETE FROM reviews WHERE campaign = ?1 AND batch = ?2";
            self.execute(sql, (key.campaign, key.number))?;
        }
        Ok(key)
    }
}
