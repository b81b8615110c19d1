//! The rules of trust, as pure functions. Time and chance are passed in, and nothing here knows
//! SQL, HTTP or squares. `docs/trust.md` gives the same rules in words.

pub mod acceptance;
pub mod audit;
pub mod batch;
pub mod leasing;
pub mod network;
pub mod verdict;
