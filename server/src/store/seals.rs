//! The attempts to seal each campaign. Their primes are secrets.

use super::Store;
use super::codec::Decimal;
use crate::campaign::{Attempt, Seal};
use crate::error::{Error, Result};
use crate::trust::seal::SealFinding;

impl Store {
    pub fn latest_attempt(&self, campaign: u16) -> Result<Option<Attempt>> {
        self.latest_where("true", campaign)
    }

    /// The latest that has been compared with a total.
    pub fn latest_used_attempt(&self, campaign: u16) -> Result<Option<Attempt>> {
        self.latest_where("holds IS NOT NULL", campaign)
    }

    fn latest_where(&self, condition: &str, campaign: u16) -> Result<Option<Attempt>> {
        let sql = &format!(
            "SELECT id, seal, revision, total, holds FROM seals WHERE campaign = ?1 AND {condition}
             ORDER BY id DESC LIMIT 1"
        );
        let row = self.first(sql, [campaign], |row| {
            let finding = |revision| -> rusqlite::Result<_> {
                Ok(SealFinding {
                    revision,
                    total: row.get::<_, Decimal>(3)?.0,
                    holds: row.get(4)?,
                })
            };
            let finding = row.get::<_, Option<i64>>(2)?.map(finding).transpose()?;
            Ok((row.get(0)?, row.get::<_, String>(1)?, finding))
        })?;
        let Some((id, seal, finding)) = row else {
            return Ok(None);
        };
        // The parser's message could name the prime.
        let unreadable = |_| Error::Internal(format!("seal {id} is unreadable"));
        let seal = serde_json::from_str(&seal).map_err(unreadable)?;
        Ok(Some(Attempt { id, seal, finding }))
    }

    /// Returns false, and adds nothing, if any campaign has used the prime.
    pub fn add_attempt(&self, campaign: u16, seal: &Seal) -> Result<bool> {
        let sql = "INSERT INTO seals (campaign, seal) VALUES (?1, ?2) ON CONFLICT DO NOTHING";
        Ok(self.execute(sql, (campaign, to_json(seal)))? == 1)
    }

    pub fn save_seal(&self, attempt: i64, seal: &Seal) -> Result<()> {
        let sql = "UPDATE seals SET seal = ?2 WHERE id = ?1";
        self.execute(sql, (attempt, to_json(seal))).map(drop)
    }

    pub fn save_seal_finding(&self, attempt: i64, found: SealFinding) -> Result<()> {
        let sql = "UPDATE seals SET revision = ?2, total = ?3, holds = ?4 WHERE id = ?1";
        let values = (
            attempt,
            found.revision,
            found.total.to_string(),
            found.holds,
        );
        self.execute(sql, values).map(drop)
    }

    /// The campaign has to be added up again.
    pub fn forget_outcome(&self, campaign: u16) -> Result<()> {
        let sql = "UPDATE progress SET added_revision = NULL WHERE campaign = ?1";
        self.execute(sql, [campaign]).map(drop)
    }
}

fn to_json(seal: &Seal) -> String {
    serde_json::to_string(seal).expect("a seal is plain data")
}
