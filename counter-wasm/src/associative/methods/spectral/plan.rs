//! What a range of pairs needs at every node, worked out once.

use std::ops::RangeInclusive;

use super::centre_plan::CentrePlan;
use super::outer_plan::{OuterPlan, Part};
use super::row_sets::{RowSet, RowSets};
use super::tiles::Visit;
use crate::Result;
use crate::associative::vocabulary::pairs::{Pair, Pairs};

/// The most IDs of one plan. Beyond this, a longer range shares little more.
const ID_LIMIT: u32 = 16_384;

#[derive(Default)]
pub struct Plan {
    /// The IDs that parity does not settle. Everything below refers to a pair by its place here.
    pub live: Vec<u32>,
    pub row_sets: RowSets,
    pub outer_parts: Vec<OuterPart>,
    /// The number of sums that the visits add to, and for each pair the place of its `Outer`.
    pub sums: usize,
    pub sum_of_pair: Vec<usize>,
    pub centre: CentrePlan,
}

pub struct OuterPart {
    pub visits: Vec<Visit>,
    pub splits: Vec<[u16; 2]>,
    pub sets: Vec<(u16, RowSet)>,
    /// Slots whose `G` is the same everywhere: 0 for a set that cannot be signed, and 1 for the
    /// outer rows that orders 3 and 5 lack.
    pub constants: Vec<(u16, f64)>,
}

impl Plan {
    /// Plans as many of the first `ids` as fit the limits, and says which those are.
    pub fn new(pairs: Pairs, ids: RangeInclusive<u32>) -> Result<(Self, RangeInclusive<u32>)> {
        let (first, length) = (*ids.start(), ids.end() - ids.start() + 1);
        let even_share = length.div_ceil(length.div_ceil(ID_LIMIT));
        let mut all = (first..first + even_share)
            .map(|id| pairs.pair(id))
            .collect::<Result<Vec<_>>>()?;
        loop {
            let live: Vec<Pair> = all.iter().copied().filter(|pair| pair.is_live()).collect();
            if let Some(plan) = Self::of(&live) {
                return Ok((plan, first..=first + all.len() as u32 - 1));
            }
            all.truncate(sharpest_change(&all));
        }
    }

    /// The plan for these pairs, if they fit the limits.
    pub fn of(live: &[Pair]) -> Option<Self> {
        let outer = OuterPlan::new(live)?;
        let mut plan = Self {
            live: live.iter().map(|pair| pair.id()).collect(),
            sums: outer.sums,
            sum_of_pair: outer.sum_of_pair,
            ..Self::default()
        };
        for part in outer.parts {
            plan.add_outer_part(part);
        }
        plan.centre = CentrePlan::new(live, &mut plan.row_sets);
        Some(plan)
    }

    fn add_outer_part(
        &mut self,
        Part {
            visits,
            splits,
            sets,
        }: Part,
    ) {
        let mut part = OuterPart {
            visits,
            splits,
            sets: Vec::new(),
            constants: Vec::new(),
        };
        for (slot, magnitudes) in sets {
            if magnitudes == 0 {
                part.constants.push((slot, 1.0));
            } else if let Some(set) = self.row_sets.add(magnitudes) {
                part.sets.push((slot, set));
            } else {
                part.constants.push((slot, 0.0));
            }
        }
        self.outer_parts.push(part);
    }
}

/// Where the largest magnitude changes sides. The pairs on either side of it share the least.
fn sharpest_change(pairs: &[Pair]) -> usize {
    let change =
        |&place: &usize| pairs[place - 1].outer_magnitudes() ^ pairs[place].outer_magnitudes();
    (1..pairs.len())
        .max_by_key(change)
        .expect("a single pair fits any limit")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn planned(ids: RangeInclusive<u32>) -> RangeInclusive<u32> {
        Plan::new(Pairs::new(7).unwrap(), ids).unwrap().1
    }

    #[test]
    fn a_range_that_is_too_long_or_too_varied_is_cut() {
        assert_eq!(planned(400_001..=402_000), 400_001..=402_000);
        assert_eq!(planned(319_371..=319_800), 319_371..=319_770);
        assert!(planned(1..=817_190).count() <= ID_LIMIT as usize);
    }
}
