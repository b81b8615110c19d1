//! A campaign's seal: its total, counted again modulo a prime that no volunteer could know.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// `unsealed`: seals are off, or the operator has given none. `counting`: the server is counting
/// it. `counted`: it waits for a total. `holds`: it agrees with the accepted total. `broken`: the
/// results add up to a false total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SealState {
    /// Seals are off, or the operator has not given one.
    Unsealed,
    /// The server is counting it.
    Counting,
    /// It is ready, and waits for a total.
    Counted,
    /// It agrees with the accepted total.
    Holds,
    /// It contradicts what the results added up to.
    Broken,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SealStatus {
    pub state: SealState,
    /// The share of the seal's units that is counted, from 0 to 1.
    pub counted: f64,
    /// Null unless the seal holds, like the next two.
    pub prime: Option<u32>,
    /// What the second count gave: the total, modulo the prime.
    pub residue: Option<u32>,
    /// The command that counts this seal again.
    pub command: Option<String>,
}

/// A whole seal, as `loshu seal --join FILES --out FILE` writes it.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct CountedSeal {
    pub order: u32,
    pub prime: u32,
    /// The first unit that was counted: 1.
    pub first: u32,
    /// The last unit that was counted: the seal's last.
    pub last: u32,
    /// What those units add up to, modulo the prime.
    pub share: u32,
}
