//! One attempt to seal a campaign's total.

use super::Seal;
use crate::trust::seal::{SealFinding, SealView};

/// One prime, with what has been counted modulo it.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub id: i64,
    pub seal: Seal,
    pub finding: Option<SealFinding>,
}

impl Attempt {
    pub fn is_counted(&self) -> bool {
        self.seal.residue().is_some()
    }

    pub fn is_ready(&self) -> bool {
        self.is_counted() && self.finding.is_none()
    }

    /// What the rules need to know of it, beside `total`.
    pub(crate) fn view(&self, total: u128) -> SealView {
        SealView {
            finding: self.finding,
            agrees: self.seal.holds(total),
        }
    }
}
