//! What a campaign's seal means for its total.
//!
//! A prime judges one total, once. After that it may be known, or its verdict may have told
//! something about it, so any other total needs a new prime. Only the latest attempt counts.

pub use crate::compat::campaign::{Attempt, needs_a_prime, rule};

/// Who counts a campaign's seal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sealer {
    /// The server itself. Acceptance waits for it.
    Server,
    /// The operator, elsewhere, because it takes months. Acceptance does not wait.
    Operator,
    /// Seals are off. One that was counted earlier is still heeded.
    Nobody,
}

/// The latest prime, seen beside one total.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SealView {
    pub finding: Option<SealFinding>,
    /// Whether the total agrees with the seal, once that is counted.
    pub agrees: Option<bool>,
}

/// What a whole seal said of the total of one revision of its campaign.
#[derive(Clone, Copy, Debug)]
pub struct SealFinding {
    pub revision: i64,
    pub total: u128,
    pub holds: bool,
}

/// What is to become of a total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// No seal is in its way.
    Pass,
    /// A seal contradicts it, and there is nothing more that the server can do.
    Fail,
    /// It needs a new prime.
    Draw,
    /// Its seal is being counted.
    Wait,
    /// An unused seal is ready for it.
    Compare,
}

/// Rules on the total of a revision that has no recount outstanding.
pub(crate) fn decide(
    sealer: Sealer,
    latest: Option<SealView>,
    revision: i64,
    total: u128,
) -> Ruling {
    let by_server = |ruling| match sealer {
        Sealer::Server => ruling,
        Sealer::Operator | Sealer::Nobody => Ruling::Pass,
    };
    let Some(attempt) = latest else {
        return by_server(Ruling::Draw);
    };
    match attempt.finding {
        None if attempt.agrees.is_some() => Ruling::Compare,
        None => by_server(Ruling::Wait),
        Some(found) if found.holds && found.total == total => Ruling::Pass,
        // The recount that followed has changed nothing.
        Some(found) if !found.holds && found.revision == revision => Ruling::Fail,
        Some(_) if sealer == Sealer::Server => Ruling::Draw,
        // A used prime proves no total, but it can still refute one.
        Some(found) if found.holds || attempt.agrees == Some(false) => Ruling::Fail,
        Some(_) => Ruling::Pass,
    }
}

impl SealFinding {
    /// Whether the next total is sure to need a new prime, so that its count can start now.
    pub(crate) fn is_outdated(self, revision: i64) -> bool {
        !self.holds && self.revision != revision
    }
}
