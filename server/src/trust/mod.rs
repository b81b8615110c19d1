//! The rules of trust, as pure functions. Time and chance are passed in, and nothing here knows
//! SQL, HTTP or squares. `docs/trust.md` gives the same rules in words.
//!
//! Start with `evidence`, which is what is known of a batch, and `verdict`, which judges it.

pub mod acceptance;
pub(crate) mod allowance;
pub mod audit;
pub mod evidence;
pub mod leasing;
pub mod network;
pub mod party;
pub(crate) mod reliability;
pub mod runs;
pub mod seal;
pub(crate) mod term;
pub mod verdict;
mod witnesses;

#[allow(deprecated)]
pub use crate::compat::trust::{batch, budget};
