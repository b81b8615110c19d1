//! The engine of both methods. No work is shared between pairs, but a pair takes many steps.

use std::ops::{Range, RangeInclusive};

use super::vocabulary::upper_sets::{Pair, SemiMagic};
use crate::Result;
use crate::count::Engine;

/// A way to count one pair as a sum of summands, each of which takes milliseconds at most.
pub trait InSummands: Send {
    /// Moves on to a live pair, and says how many summands its count has.
    fn begin(&mut self, pair: Pair) -> usize;

    /// The summands are asked for in order.
    fn summand(&mut self, number: usize) -> u64;
}

pub struct PairByPair<M> {
    pairs: SemiMagic,
    ids: RangeInclusive<u32>,
    method: M,
    /// The summands that the pair in hand still lacks, and the sum of the others.
    missing: Range<usize>,
    count: u64,
}

impl<M: InSummands + 'static> PairByPair<M> {
    pub fn boxed(pairs: SemiMagic, ids: RangeInclusive<u32>, method: M) -> Box<dyn Engine> {
        Box::new(Self {
            pairs,
            ids,
            method,
            missing: 0..0,
            count: 0,
        })
    }
}

impl<M: InSummands> Engine for PairByPair<M> {
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64> {
        if self.missing.is_empty() {
            let Some(id) = self.ids.next() else {
                return Ok(0.0);
            };
            let pair = self.pairs.pair(id)?;
            let summands = if pair.is_live() {
                self.method.begin(pair)
            } else {
                0
            };
            (self.missing, self.count) = (0..summands, 0);
        }
        let at_once = if self.pairs.order() < 6 {
            usize::MAX
        } else {
            4
        };
        for number in self.missing.by_ref().take(at_once) {
            self.count += self.method.summand(number);
        }
        if self.missing.is_empty() {
            answers.push(self.count);
            return Ok(0.0);
        }
        Ok(self.missing.start as f64 / self.missing.end as f64)
    }
}
