//! Units and batches are both numbered from 1. Each number has a type, so that neither can be
//! passed for the other.

use std::ops::RangeInclusive;

use crate::campaign::{BatchKey, Campaign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnitId(pub u32);

/// A batch's place in its campaign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BatchNumber(pub u32);

impl BatchKey {
    pub(crate) fn batch_number(self) -> BatchNumber {
        BatchNumber(self.number)
    }
}

impl Campaign {
    pub(crate) fn key_of(&self, BatchNumber(number): BatchNumber) -> BatchKey {
        self.key(number)
    }

    /// The IDs of a batch's units, as the counting core and the protocol take them.
    pub(crate) fn units_of(&self, BatchNumber(number): BatchNumber) -> RangeInclusive<u32> {
        self.ids_of(number)
    }

    /// Tells the units that have to be counted from those whose answer is known in advance.
    pub(crate) fn live_units(&self) -> impl Fn(UnitId) -> bool {
        |UnitId(id)| self.subject.is_live(id)
    }

    /// The batches before one, nearest first.
    pub(crate) fn batches_before(&self, batch: BatchNumber) -> impl Iterator<Item = BatchNumber> {
        (1..batch.0).rev().map(BatchNumber)
    }

    /// The batches after one, nearest first.
    pub(crate) fn batches_after(&self, batch: BatchNumber) -> impl Iterator<Item = BatchNumber> {
        (batch.0 + 1..=self.batches()).map(BatchNumber)
    }
}
