//! Open leases.

use super::Store;
use super::codec::batch_key;
use crate::campaign::BatchKey;
use crate::error::Result;
use crate::time::Time;
use crate::trust::evidence::Lease;
use crate::trust::party::{Party, VolunteerId};

impl Store {
    pub fn leases_of(&self, key: BatchKey) -> Result<Vec<Lease>> {
        let sql = "SELECT volunteer, network, nonce, issued_ms, expires_ms FROM leases
                   WHERE campaign = ?1 AND batch = ?2";
        self.all(sql, (key.campaign, key.number), |row| {
            let (volunteer, network, nonce, issued, expires) = row.try_into()?;
            Ok(Lease {
                party: Party { volunteer, network },
                nonce,
                issued,
                expires,
            })
        })
    }

    /// Adds a lease, or moves its expiry.
    pub fn save_lease(&self, key: BatchKey, lease: &Lease) -> Result<()> {
        let Party { volunteer, network } = lease.party;
        self.execute(
            "INSERT INTO leases VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
             ON CONFLICT DO UPDATE SET expires_ms = excluded.expires_ms",
            (
                key.campaign,
                key.number,
                lease.nonce,
                volunteer,
                network,
                lease.issued,
                lease.expires,
            ),
        )
        .map(drop)
    }

    /// Returns whether the lease was open.
    pub fn end_lease(&self, key: BatchKey, nonce: i64) -> Result<bool> {
        let sql = "DELETE FROM leases WHERE campaign = ?1 AND batch = ?2 AND nonce = ?3";
        Ok(self.execute(sql, (key.campaign, key.number, nonce))? > 0)
    }

    /// Up to `limit` leases that have expired, each as its batch and its nonce.
    pub fn expired_leases(&self, now: Time, limit: u32) -> Result<Vec<(BatchKey, i64)>> {
        let sql = "SELECT campaign, batch, nonce FROM leases INDEXED BY leases_by_expiry
                   WHERE expires_ms <= ?1 LIMIT ?2";
        self.all(sql, (now, limit), |row| Ok((batch_key(row)?, row.get(2)?)))
    }

    /// Each as its batch and its nonce.
    pub(crate) fn leases_held_by(&self, volunteer: VolunteerId) -> Result<Vec<(BatchKey, i64)>> {
        let sql = "SELECT campaign, batch, nonce FROM leases WHERE volunteer = ?1";
        self.all(sql, [volunteer], |row| Ok((batch_key(row)?, row.get(2)?)))
    }

    pub fn expire_leases_of(&self, volunteer: VolunteerId, now: Time) -> Result<()> {
        let sql = "UPDATE leases SET expires_ms = ?2 WHERE volunteer = ?1";
        self.execute(sql, (volunteer, now)).map(drop)
    }

    pub fn count_leases_of(&self, volunteer: VolunteerId) -> Result<u32> {
        self.value(
            "SELECT count(*) FROM leases WHERE volunteer = ?1",
            [volunteer],
        )
    }

    /// The volunteers who hold a lease in a campaign. An expired lease counts until it is ended.
    pub(crate) fn count_lease_holders(&self, campaign: u16) -> Result<u32> {
        let sql = "SELECT lease_holders FROM progress WHERE campaign = ?1";
        self.value(sql, [campaign])
    }
}
