//! Counts units one after another: the terms of `f` and `M` first, then their coefficient.

use std::ops::{ControlFlow, RangeInclusive};

use fearless_simd::Simd;

use super::extraction::{Extraction, Factor};
use super::grid::Grid;
use super::halves::{self, Group};
use super::products_f64::Multiplier;
use super::residues::Residues;
use super::row_values::RowValues;
use super::waves::Waves;
use crate::Result;
use crate::associative::vocabulary::rows::has_even_sum;
use crate::count::Engine;
use crate::math::sets::colex_subsets;
use crate::math::vector::OnBackend;

/// The rows' share of a unit's time, for progress.
const ROWS_SHARE: f64 = 0.15;
const GROUPS_A_STEP: usize = 4;

/// Units to be counted, in any order: each is the index of its prime, and its node.
pub struct Glynn {
    pub residues: Residues,
    pub units: Box<dyn Iterator<Item = (usize, &'static [u8])> + Send>,
}

impl Glynn {
    /// The units that `residues` gives these IDs.
    pub fn of_ids(residues: Residues, ids: RangeInclusive<u32>) -> Self {
        let numbering = residues.clone();
        let units = Box::new(ids.map(move |id| (numbering.prime_index(id), numbering.node_of(id))));
        Self { residues, units }
    }
}

impl OnBackend for Glynn {
    type Output = Box<dyn Engine>;

    fn build<S: Simd>(self, simd: S) -> Self::Output {
        Box::new(Count {
            counter: Counter::of(simd, &self.residues),
            remaining: self,
        })
    }
}

struct Count<S: Simd> {
    remaining: Glynn,
    counter: Counter<S>,
}

impl<S: Simd> Engine for Count<S> {
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64> {
        let Glynn { residues, units } = &mut self.remaining;
        if matches!(self.counter.stage, Stage::Idle)
            && let Some((prime_index, node)) = units.next()
        {
            let (prime, root) = (
                residues.primes()[prime_index],
                residues.roots()[prime_index],
            );
            self.counter.begin(prime, root, node);
        }
        Ok(match self.counter.step() {
            ControlFlow::Continue(share) => share,
            ControlFlow::Break(residue) => {
                answers.push(residue);
                0.0
            }
        })
    }
}

enum Stage {
    Idle,
    Rows { groups_done: usize },
    Extraction,
}

/// Works on one unit at a time, and keeps its memory for the next.
pub struct Counter<S: Simd> {
    simd: S,
    order: usize,
    variables: usize,
    prime: u32,
    stage: Stage,
    groups: Vec<Group>,
    values: RowValues<S>,
    extraction: Extraction<S>,
}

impl<S: Simd> Counter<S> {
    fn of(simd: S, residues: &Residues) -> Self {
        let order = residues.order() as usize;
        Self::new(simd, order, order * order / 2, residues.grid())
    }

    /// With fewer `variables` than the order has magnitudes, its answers count nothing.
    pub fn new(simd: S, order: usize, variables: usize, grid: Grid) -> Self {
        Self {
            simd,
            order,
            variables,
            prime: 0,
            stage: Stage::Idle,
            groups: halves::groups(order, variables, grid),
            values: RowValues::new(order),
            extraction: Extraction::new(simd, order, variables),
        }
    }

    /// A whole unit at once.
    pub fn count(&mut self, prime: u32, root: u32, node: &[u8]) -> u64 {
        self.begin(prime, root, node);
        loop {
            if let ControlFlow::Break(residue) = self.step() {
                return residue;
            }
        }
    }

    fn begin(&mut self, prime: u32, root: u32, node: &[u8]) {
        self.prime = prime;
        let waves = Waves::new(prime, root, node);
        self.values.load(&waves);
        self.extraction.reset(self.prime);
        if self.order % 2 == 1 {
            self.add_middle_rows(&waves);
        }
        self.stage = Stage::Rows { groups_done: 0 };
    }

    /// Gives the residue, or until then the share of the unit that is done.
    fn step(&mut self) -> ControlFlow<u64, f64> {
        if let Stage::Rows { groups_done } = self.stage {
            let end = self.groups.len().min(groups_done + GROUPS_A_STEP);
            (groups_done..end).for_each(|group| self.add_rows(group));
            self.stage = if end < self.groups.len() {
                Stage::Rows { groups_done: end }
            } else {
                Stage::Extraction
            };
            return ControlFlow::Continue(ROWS_SHARE * end as f64 / self.groups.len() as f64);
        }
        let share = self.extraction.step().map_break(|residue| {
            self.stage = Stage::Idle;
            residue
        })?;
        ControlFlow::Continue(ROWS_SHARE + (1.0 - ROWS_SHARE) * share)
    }

    fn add_rows(&mut self, group: usize) {
        let group = &self.groups[group];
        let multiplier = Multiplier::new(self.simd, self.prime);
        self.values.group(multiplier, group, |high, values| {
            let lows = group.lows[..values.len()].iter().map(|low| low.variables);
            let residues = values.iter().map(|value| value.to_bits() as u32);
            self.extraction
                .add_terms(Factor::Rows, high.variables, lows, residues);
        });
    }

    /// Terms of `M` with an odd sum of magnitudes leave a set that no rows can use up.
    fn add_middle_rows(&mut self, waves: &Waves) {
        for variables in colex_subsets(self.variables, self.order / 2) {
            let magnitudes = variables << 1;
            if has_even_sum(magnitudes) {
                let value = waves.middle_row(magnitudes);
                self.extraction
                    .add_terms(Factor::MiddleRow, variables, [0], [value as u32]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn value<S: Simd>(simd: S, residues: &Residues, node: &[u8]) -> u64 {
        Counter::of(simd, residues).count(residues.primes()[0], residues.roots()[0], node)
    }

    #[test]
    fn a_node_of_order_8_has_the_value_of_its_mirror_image() {
        let residues = Residues::new(8).unwrap();
        let [node, mirror] = [[3, 17, 40, 95], [17, 72, 95, 109]]
            .map(|node| dispatch!(Level::new(), simd => value(simd, &residues, &node)));
        assert_eq!(node, mirror);
        assert_ne!(node, 0);
    }

    #[test]
    fn a_node_of_order_6_cancels_its_mirror_image() {
        let residues = Residues::new(6).unwrap();
        let [node, mirror] = [[3, 17, 40], [5, 28, 42]]
            .map(|node| dispatch!(Level::new(), simd => value(simd, &residues, &node)));
        assert_eq!(node + mirror, u64::from(residues.primes()[0]));
    }
}
