//! What follows from the evidence on a term: a range of units whose answers stand for one value.
//!
//! Like a batch, a term is judged afresh whenever any of its evidence changes.

use serde::Serialize;
use utoipa::ToSchema;

/// Where a term stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TermState {
    /// Some of its batches are not confirmed.
    #[default]
    Open = 0,
    /// It has a value, which waits for a seal.
    Confirmed = 1,
    /// It does not fit, or its seal broke, so the server counts its units itself.
    Recounting = 2,
    /// A seal holds for its value.
    Sealed = 3,
    /// The server's recount agrees with the volunteers, and a seal still breaks.
    Failed = 4,
}

/// What is known of a term whose batches are all confirmed.
pub(crate) struct TermEvidence {
    /// False if the answers stand for a number that is too large to hold.
    pub has_value: bool,
    /// Whether the value has the form and the size of a true one.
    pub fits: bool,
    /// The seals that were made for this very value, oldest first.
    pub seals: Vec<SealOutcome>,
}

#[derive(Clone, Copy)]
pub(crate) struct SealOutcome {
    pub holds: bool,
    /// Whether the server had recounted the whole term by then.
    pub after_recount: bool,
}

impl TermEvidence {
    /// A doubt is no proof: a true term may not fit, and the machine that sealed it can slip.
    pub fn is_in_doubt(&self) -> bool {
        !self.fits || self.seals.iter().any(|seal| !seal.holds)
    }

    /// `is_recounted`: the server has counted every unit itself, and found the confirmed answers.
    pub fn judge(&self, is_recounted: bool) -> TermState {
        match self.seals.last() {
            _ if self.is_in_doubt() && !is_recounted => TermState::Recounting,
            _ if !self.has_value => TermState::Failed,
            Some(seal) if seal.holds => TermState::Sealed,
            Some(seal) if seal.after_recount => TermState::Failed,
            _ => TermState::Confirmed,
        }
    }
}

impl TermState {
    /// Whether its value may go into the running sum.
    pub fn is_settled(self, seals_on: bool) -> bool {
        self == Self::Sealed || (self == Self::Confirmed && !seals_on)
    }
}
