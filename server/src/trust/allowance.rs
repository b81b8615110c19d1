//! Bounds the work that wrong results from one network can make for the auditor.
//!
//! Each failed audit leaves a *strike* on its sender's network. Strikes never cost anybody work
//! or credit: they only limit what the server counts on a result's behalf.

use std::time::Duration;

/// For how long a strike counts.
pub const STRIKE_LIFE: Duration = Duration::from_secs(6 * 3600);

const FAILURES_OF_A_NETWORK: u32 = 8;
/// Far fewer, so that no one account can use up its neighbours' allowance.
const FAILURES_OF_AN_ACCOUNT: u32 = 2;
/// A network is suspect once this many of its accounts have been false witnesses.
pub const FALSE_WITNESSES_OF_A_SUSPECT: u32 = 4;

/// The strikes on the network that a result came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conduct {
    /// These three: within [`STRIKE_LIFE`] before now.
    pub failures_of_account: u32,
    pub failures_of_network: u32,
    pub false_witnesses: u32,
    /// Within [`STRIKE_LIFE`] before or after the result's arrival, so that waiting does not
    /// make a forgery good.
    pub false_witnesses_near_arrival: u32,
}

impl Conduct {
    /// Whether the result can make the server count. Without that it still confirms, and is paid.
    pub fn has_allowance(self) -> bool {
        self.failures_of_account < FAILURES_OF_AN_ACCOUNT
            && self.failures_of_network < FAILURES_OF_A_NETWORK
            && self.false_witnesses < FALSE_WITNESSES_OF_A_SUSPECT
    }

    /// All suspect networks count as one, so they cannot go on confirming each other's forgeries.
    pub fn is_suspect(self) -> bool {
        self.false_witnesses_near_arrival >= FALSE_WITNESSES_OF_A_SUSPECT
    }
}
