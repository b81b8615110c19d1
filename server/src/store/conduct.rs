//! How volunteers and networks have done: blocks, wrong results, strikes, and debts of leases.

use super::Store;
use super::codec::{batch_key, state};
use crate::campaign::BatchKey;
use crate::error::{Error, Result};
use crate::time::Time;
use crate::trust::allowance::{Conduct, STRIKE_LIFE};
use crate::trust::evidence::{Arrival, Batch, BatchResult, Block, Standing};
use crate::trust::network::Network;
use crate::trust::party::{Party, Source, VolunteerId};
use crate::trust::reliability::{RESULTS_ON_EACH_SIDE, Reliability};
use crate::trust::runs::{HOARD, MAX_RUN, SILENCE_SECONDS};

const STRIKE_LIFE_MS: i64 = STRIKE_LIFE.as_millis() as i64;

#[derive(PartialEq)]
pub(crate) enum Strike {
    Failure,
    FalseWitness,
}

/// Reads the columns `blocked` and `blocked_by_server`.
pub(super) fn block(blocked: bool, by_server: bool) -> Option<Block> {
    blocked.then_some(match by_server {
        true => Block::ByServer,
        false => Block::ByAdmin,
    })
}

impl Store {
    pub(crate) fn block_on(&self, id: VolunteerId) -> Result<Option<Block>> {
        let sql = "SELECT blocked, blocked_by_server FROM volunteers WHERE id = ?1";
        let found = self.first(sql, [id], |row| Ok(block(row.get(0)?, row.get(1)?)))?;
        found.ok_or(Error::NotFound("volunteer"))
    }

    /// What the log gives as the reason for the server's latest block of a volunteer.
    pub(crate) fn cause_of_block(&self, id: VolunteerId) -> Result<Option<String>> {
        let sql =
            "SELECT detail FROM log WHERE volunteer = ?1 AND action = 'block' AND actor = 'server'
                   ORDER BY id DESC LIMIT 1";
        self.first(sql, [id], |row| row.get(0))
    }

    pub(crate) fn reliability(&self, id: VolunteerId) -> Result<Reliability> {
        let sql = "SELECT wrong_results, last_wrong_at, paused_until FROM volunteers WHERE id = ?1";
        let found = self.first(sql, [id], |row| {
            let (wrong_results, last_wrong_at, paused_until) = row.try_into()?;
            Ok(Reliability {
                wrong_results,
                last_wrong_at,
                paused_until,
            })
        })?;
        found.ok_or(Error::NotFound("volunteer"))
    }

    pub(crate) fn save_reliability(&self, id: VolunteerId, it: Reliability) -> Result<()> {
        let sql = "UPDATE volunteers SET wrong_results = ?2, last_wrong_at = ?3, paused_until = ?4
                   WHERE id = ?1";
        self.execute(
            sql,
            (id, it.wrong_results, it.last_wrong_at, it.paused_until),
        )
        .map(drop)
    }

    /// The standings of a volunteer's results for a batch and for the nearest on either side, which
    /// were counted at about the same time. Those that came before `since` are left out.
    pub(crate) fn standings_around(
        &self,
        id: VolunteerId,
        key: BatchKey,
        since: Option<i64>,
    ) -> Result<Vec<Standing>> {
        let theirs = "SELECT standing, received_at FROM results INDEXED BY results_by_volunteer
                      WHERE volunteer = ?1 AND campaign = ?2";
        let sql = format!(
            "SELECT standing FROM (
                 SELECT * FROM ({theirs} AND batch <= ?3 ORDER BY batch DESC LIMIT ?4 + 1)
                 UNION ALL SELECT * FROM ({theirs} AND batch > ?3 ORDER BY batch LIMIT ?4))
             WHERE received_at >= coalesce(?5, 0)"
        );
        let values = (id, key.campaign, key.number, RESULTS_ON_EACH_SIDE, since);
        self.all(&sql, values, |row| state(row, 0))
    }

    /// Fills in the strikes that bear on each result. A verdict needs them, and a lease does not.
    pub(crate) fn load_conduct(&self, batch: &mut Batch, now: Time) -> Result<()> {
        let can_matter = |result: &&mut BatchResult| {
            result.standing != Standing::Refuted && result.arrival != Arrival::Repeat
        };
        for result in batch.results.iter_mut().filter(can_matter) {
            result.conduct = self.conduct_of(result.party, Time(result.received_at * 1000), now)?;
        }
        Ok(())
    }

    /// The strikes that bear on a result that `party` sent at the time of `arrival`.
    pub(crate) fn conduct_of(&self, party: Party, arrival: Time, now: Time) -> Result<Conduct> {
        let sql = "SELECT at_ms, volunteer, false_witness FROM strikes INDEXED BY strikes_by_source
                   WHERE source = ?1 AND at_ms > ?2";
        let since = arrival.min(now).0 - STRIKE_LIFE_MS;
        let strikes: Vec<(i64, VolunteerId, bool)> =
            self.all(sql, (party.source(), since), |row| row.try_into())?;
        let mut conduct = Conduct::default();
        for (at, volunteer, is_false_witness) in strikes {
            let [is_recent, is_near] = [now, arrival].map(|it| (at - it.0).abs() < STRIKE_LIFE_MS);
            if is_false_witness {
                conduct.false_witnesses += u32::from(is_recent);
                conduct.false_witnesses_near_arrival += u32::from(is_near);
            } else {
                conduct.failures_of_network += u32::from(is_recent);
                conduct.failures_of_account += u32::from(is_recent && volunteer == party.volunteer);
            }
        }
        Ok(conduct)
    }

    /// Also forgets the network's failures that no longer count. False witnesses stay on record.
    pub(crate) fn save_strike(&self, party: Party, strike: Strike, now: Time) -> Result<()> {
        let sql = "DELETE FROM strikes WHERE source = ?1 AND at_ms <= ?2 AND NOT false_witness";
        self.execute(sql, (party.source(), now.0 - STRIKE_LIFE_MS))?;
        let is_false_witness = strike == Strike::FalseWitness;
        let sql = "INSERT INTO strikes VALUES (?1, ?2, ?3, ?4)";
        self.execute(
            sql,
            (party.source(), now, party.volunteer, is_false_witness),
        )
        .map(drop)
    }

    pub fn forgive_strikes(&self, volunteer: VolunteerId) -> Result<()> {
        self.execute("DELETE FROM strikes WHERE volunteer = ?1", [volunteer])
            .map(drop)
    }

    /// The volunteers, blocked ones aside, who have a result among their last 20 that came from
    /// `network` within the life of a strike.
    pub(crate) fn recent_senders(&self, network: Network, now: Time) -> Result<Vec<VolunteerId>> {
        self.all(
            "SELECT id FROM volunteers WHERE NOT blocked AND EXISTS (
                 SELECT * FROM recent_results AS recent CROSS JOIN results USING (campaign, batch, place)
                 WHERE recent.volunteer = volunteers.id AND recent.received_at >= ?2 AND network = ?1)",
            (network, Time(now.0 - STRIKE_LIFE_MS).seconds()),
            |row| row.get(0),
        )
    }

    pub(crate) fn debt_of(&self, source: Source) -> Result<i64> {
        let sql = "SELECT debt FROM lease_debts WHERE source = ?1";
        Ok(self.first(sql, [source], |row| row.get(0))?.unwrap_or(0))
    }

    /// A debt is never below 0, so that earlier work cannot pay for later hoarding.
    pub(crate) fn add_debt(&self, source: Source, leases: i64) -> Result<()> {
        let sql = "INSERT INTO lease_debts (source, debt) VALUES (?1, max(0, ?2))
                   ON CONFLICT DO UPDATE SET debt = max(0, debt + ?2)";
        self.execute(sql, (source, leases)).map(drop)
    }

    /// Leases have no index by network, so this is how `hoard_beside` knows where to look.
    pub(crate) fn note_large_holder(&self, party: Party) -> Result<()> {
        let sql = "UPDATE lease_debts SET large_holder = ?2 WHERE source = ?1";
        self.execute(sql, (party.source(), party.volunteer))
            .map(drop)
    }

    /// A run's worth of the leases of a neighbour who hoards, each as its batch and its nonce.
    pub(crate) fn hoard_beside(
        &self,
        party: Party,
        campaign: u16,
        now: Time,
    ) -> Result<Vec<(BatchKey, i64)>> {
        let silent_since = now.seconds() - SILENCE_SECONDS;
        self.all(
            "SELECT campaign, batch, nonce FROM leases INDEXED BY leases_by_volunteer
             WHERE campaign = ?3 AND volunteer = (
                 SELECT large_holder FROM lease_debts WHERE source = ?1 AND large_holder <> ?2
                   AND NOT EXISTS (SELECT * FROM contributions WHERE volunteer = large_holder AND last_at > ?4)
                   AND EXISTS (SELECT * FROM leases WHERE volunteer = large_holder LIMIT 1 OFFSET ?5))
             ORDER BY batch LIMIT ?6",
            (party.source(), party.volunteer, campaign, silent_since, HOARD, MAX_RUN),
            |row| Ok((batch_key(row)?, row.get(2)?)),
        )
    }
}
