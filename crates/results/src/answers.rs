//! One answer for each ID of a range, in eight bytes each: 115 MB for all of order 8.

use std::ops::RangeInclusive;

use counter_wasm::count::Problem;

use crate::ids;

/// The answers that are known for a range of IDs.
pub struct Answers {
    first: u32,
    /// Each answer plus one, so that the pages of IDs without answers are never touched.
    slots: Vec<u64>,
}

impl Answers {
    pub fn new(ids: &RangeInclusive<u32>) -> Self {
        Self {
            first: *ids.start(),
            slots: vec![0; ids::length(ids) as usize],
        }
    }

    pub fn get(&self, id: u32) -> Option<u64> {
        let slot = self.slots.get(id.checked_sub(self.first)? as usize)?;
        slot.checked_sub(1)
    }

    /// Keeps a possible answer for an ID of the range, and returns whether the ID had it already.
    pub fn insert(&mut self, id: u32, answer: u64) -> Result<bool, Conflict> {
        match self.get(id) {
            Some(earlier) if earlier == answer => Ok(true),
            Some(earlier) => Err(Conflict {
                id,
                answer,
                earlier,
            }),
            None => {
                self.slots[(id - self.first) as usize] = answer + 1;
                Ok(false)
            }
        }
    }

    pub fn remove(&mut self, id: u32) {
        self.slots[(id - self.first) as usize] = 0;
    }

    /// The answers for `ids`, if all of them have one.
    pub fn of(&self, ids: RangeInclusive<u32>) -> Option<Vec<u64>> {
        ids.map(|id| self.get(id)).collect()
    }

    /// The IDs that have no answer, in ascending order.
    pub fn missing(&self) -> impl Iterator<Item = u32> {
        let slots = (self.first..).zip(&self.slots);
        slots.filter_map(|(id, &slot)| (slot == 0).then_some(id))
    }

    /// The total of `ids`, if all of them have an answer and the problem has a total for them.
    pub fn total_of(&self, problem: &Problem, ids: impl Iterator<Item = u32>) -> Option<u128> {
        let mut tally = problem.tally();
        for id in ids {
            tally.add(id, self.get(id)?);
        }
        tally.total()
    }

    /// The IDs that have an answer, with it, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, u64)> {
        let slots = (self.first..).zip(&self.slots);
        slots.filter_map(|(id, slot)| Some((id, slot.checked_sub(1)?)))
    }
}

/// Two different answers for one ID.
#[derive(Debug, thiserror::Error)]
#[error("ID {id} has {answer} here, but {earlier} in an earlier row")]
pub struct Conflict {
    id: u32,
    answer: u64,
    earlier: u64,
}
