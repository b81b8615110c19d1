//! A campaign: a range of units, cut into batches. What the units mean is left to [`Subject`].

mod attempt;
mod catalogue;
mod milestones;
mod subject;
mod terms;

use std::ops::RangeInclusive;

pub use crate::compat::campaign::{NAMES, default_names};
pub use attempt::Attempt;
pub(crate) use catalogue::{Description, describe};
pub use catalogue::{all_names, offered_by_default};
pub use counter_wasm::seal::Seal;
pub(crate) use milestones::{Milestone, milestones};
pub use subject::{Check, Subject};
pub(crate) use terms::CampaignTerms;

use loshu_results::ids;

use crate::trust::acceptance::Progress;

/// The most cells that a campaign's map has.
const MAP_CELLS: u32 = 1024;

const STRETCH_UNITS: u32 = 4096;

/// The largest batch, chosen so that its result fits a request's body.
pub const MAX_BATCH_SIZE: u32 = 20_000;

/// What is fixed when a campaign is created.
#[derive(Clone, Debug)]
pub struct Campaign {
    pub id: u16,
    pub name: String,
    pub subject: Subject,
    pub ids: RangeInclusive<u32>,
    pub batch_size: u32,
}

/// Names one batch of one campaign. Batches are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BatchKey {
    pub campaign: u16,
    pub number: u32,
}

impl Campaign {
    pub fn units(&self) -> u32 {
        ids::length(&self.ids)
    }

    pub fn batches(&self) -> u32 {
        self.units().div_ceil(self.batch_size)
    }

    pub fn batches_per_cell(&self) -> u32 {
        self.batches().div_ceil(MAP_CELLS)
    }

    /// How many batches are best counted as one job.
    pub fn best_run(&self) -> u32 {
        self.subject.as_problem().best_run(self.batch_size)
    }

    pub fn is_partial(&self) -> bool {
        self.ids != self.subject.all_ids()
    }

    /// The order of a seal that can check its total, if any can. Terms have seals of their own.
    pub fn sealable_order(&self) -> Option<u32> {
        let problem = self.subject.as_problem();
        let has_seals =
            problem.family().has_seal && problem.terms().is_none() && !self.is_partial();
        has_seals.then(|| problem.order())
    }

    /// Whether its confirmed answers are public, or have ever been.
    pub(crate) fn has_published(&self, progress: &Progress) -> bool {
        self.subject.publishes_early() || progress.ever_passed
    }

    pub fn key(&self, number: u32) -> BatchKey {
        let campaign = self.id;
        BatchKey { campaign, number }
    }

    pub fn has_batch(&self, number: u32) -> bool {
        (1..=self.batches()).contains(&number)
    }

    /// The units of a batch that the campaign has.
    pub fn ids_of(&self, number: u32) -> RangeInclusive<u32> {
        let first = self.ids.start() + (number - 1) * self.batch_size;
        first..=*self.ids.end().min(&(first + self.batch_size - 1))
    }

    pub fn batch_of(&self, unit: u32) -> Option<u32> {
        let number = || (unit - self.ids.start()) / self.batch_size + 1;
        self.ids.contains(&unit).then(number)
    }

    /// The batches that hold any of `ids`, in runs that are small enough to load at once.
    pub fn stretches(&self, ids: &RangeInclusive<u32>) -> Vec<RangeInclusive<u32>> {
        let first = self.batch_of(*ids.start().max(self.ids.start()));
        let last = self.batch_of(*ids.end().min(self.ids.end()));
        let Some((first, last)) = first.zip(last) else {
            return Vec::new();
        };
        let length = STRETCH_UNITS.div_ceil(self.batch_size);
        let starts = (first..=last).step_by(length as usize);
        starts
            .map(|start| start..=last.min(start + length - 1))
            .collect()
    }

    /// What a confirmed result for a batch earns.
    pub fn credit_for(&self, number: u32) -> i64 {
        i64::from(ids::length(&self.ids_of(number))) * self.subject.unit_credit()
    }
}
