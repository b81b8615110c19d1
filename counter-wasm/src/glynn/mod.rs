//! Counts by residues.

mod modular;
mod residues;
mod tally;

pub use residues::{Residues, Unit};
pub(crate) use tally::ResidueTally;
