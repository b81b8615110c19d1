//! Bearer tokens. Only their hashes are stored.

use rand::{Rng, RngExt};
use sha2::{Digest, Sha256};

/// A token has 256 random bits, so a plain hash is enough to keep it from whoever reads the database.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TokenHash(pub [u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        Self(Sha256::digest(token).into())
    }
}

pub fn new_token(rng: &mut impl Rng) -> String {
    hex::encode(rng.random::<[u8; 32]>())
}
