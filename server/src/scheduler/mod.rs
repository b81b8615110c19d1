//! Carries out the rules of `trust` on the `store`.
//!
//! A batch passes through the files in this order: `lease`, `submit`, `settle`, `audit`, `total`,
//! `sealing`.
//! The scheduler keeps nothing in memory, so a rolled-back transaction or a restart leaves nothing
//! to repair.

mod action;
mod audit;
mod failure;
mod jobs;
mod lease;
mod lease_id;
mod sealing;
mod search;
mod settle;
mod setup;
mod submit;
mod terms;
mod total;
mod volunteer;

use rand::rngs::StdRng;

pub use action::preview;
pub use audit::AuditOrder;
pub use lease::Offer;
pub use setup::{Plan, Policy, Setup};
pub use terms::UnsealedTerm;
pub use total::{add_up, sum_confirmed};

#[allow(deprecated)]
pub use crate::compat::scheduler::{Assignment, Finding};
use crate::store::Store;
use crate::time::Time;

/// One operation's view of the world. Its caller holds the transaction.
pub struct Scheduler<'a> {
    pub setup: &'a Setup,
    pub store: &'a Store,
    pub now: Time,
    pub rng: &'a mut StdRng,
}
