//! The server's key, and the hash of the admin's token.

use super::Store;
use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Secret {
    Key,
    AdminTokenHash,
}

impl Secret {
    fn name(self) -> &'static str {
        match self {
            Self::Key => "key",
            Self::AdminTokenHash => "admin-token-hash",
        }
    }
}

impl Store {
    pub fn secret(&self, secret: Secret) -> Result<Option<[u8; 32]>> {
        let sql = "SELECT value FROM secrets WHERE name = ?1";
        self.first(sql, [secret.name()], |row| row.get(0))
    }

    pub fn set_secret(&self, secret: Secret, value: [u8; 32]) -> Result<()> {
        let sql = "REPLACE INTO secrets VALUES (?1, ?2)";
        self.execute(sql, (secret.name(), value)).map(drop)
    }
}
