//! Counts units one after another: the terms of `f` and `M` first, then their coefficient.

use std::ops::{ControlFlow, RangeInclusive};

use fearless_simd::Simd;
use seq_macro::seq;

use super::Residues;
use super::extraction::{Extraction, Factor};
use super::places::{GROUP, Places};
use super::row_values::RowValues;
use super::signed_rows::SignedRows;
use crate::Result;
use crate::job::Engine;
use crate::sets::members;
use crate::vector::OnBackend;

/// The rows' share of a unit's time, for progress.
const ROWS_SHARE: f64 = 0.2;

/// A range of units to be counted.
pub struct Glynn {
    pub residues: Residues,
    pub ids: RangeInclusive<u32>,
}

impl OnBackend for Glynn {
    type Output = Box<dyn Engine>;

    fn build<S: Simd>(self, simd: S) -> Self::Output {
        Box::new(Count {
            counter: Counter::new(simd, self.residues.order() as usize),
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
        let Glynn { residues, ids } = &mut self.remaining;
        if self.counter.stage == Stage::Idle
            && let Some(id) = ids.next()
        {
            self.counter
                .begin(residues, residues.prime_index(id), residues.node_of(id));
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

#[derive(PartialEq)]
enum Stage {
    Idle,
    Rows,
    Extraction,
}

/// Works on one unit at a time, and keeps its memory for the next.
struct Counter<S: Simd> {
    simd: S,
    order: usize,
    stage: Stage,
    rows: SignedRows,
    places: Box<Places>,
    values: RowValues,
    extraction: Extraction<S>,
}

impl<S: Simd> Counter<S> {
    fn new(simd: S, order: usize) -> Self {
        let (rows, values) = (SignedRows::new(order), RowValues::new(order));
        Self {
            simd,
            order,
            stage: Stage::Idle,
            rows,
            places: Places::new(),
            values,
            extraction: Extraction::new(simd, order),
        }
    }

    fn begin(&mut self, residues: &Residues, prime_index: usize, node: &[u8]) {
        let (prime, root) = (
            residues.primes()[prime_index],
            residues.roots()[prime_index],
        );
        self.values.load(prime.into(), root.into(), node);
        self.extraction.reset(prime);
        if self.order % 2 == 1 {
            self.add_middle_rows(0, (self.order * self.order / 2) as u32);
        }
        self.stage = Stage::Rows;
    }

    /// Gives the residue, or until then the share of the unit that is done.
    fn step(&mut self) -> ControlFlow<u64, f64> {
        if self.stage == Stage::Extraction {
            let share = self.extraction.step().map_break(|residue| {
                self.stage = Stage::Idle;
                residue
            })?;
            return ControlFlow::Continue(ROWS_SHARE + (1.0 - ROWS_SHARE) * share);
        }
        let share = self.rows.next_portion();
        seq!(ORDER in 3..8 {
            match self.order {
                #(ORDER => self.add_rows::<ORDER>(),)*
                _ => self.add_rows::<8>(),
            }
        });
        if share == 1.0 {
            self.stage = Stage::Extraction;
        }
        ControlFlow::Continue(ROWS_SHARE * share)
    }

    #[inline(never)]
    fn add_rows<const ORDER: usize>(&mut self) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                for (monomials, cells) in self
                    .rows
                    .monomials
                    .chunks(GROUP)
                    .zip(self.rows.cells.chunks(GROUP))
                {
                    self.places.find::<ORDER>(cells);
                    for (&monomial, value) in monomials
                        .iter()
                        .zip(self.values.rows::<ORDER>(&self.places))
                    {
                        self.extraction.add_term(Factor::Rows, monomial, value);
                    }
                }
            },
        );
    }

    /// Adds the terms of `M` that have the `chosen` variables, and others below `limit`. Those
    /// with an odd sum of magnitudes leave a set that no rows can use up.
    fn add_middle_rows(&mut self, chosen: u32, limit: u32) {
        let cells = self.order / 2;
        if (chosen.count_ones() as usize) < cells {
            return (0..limit)
                .for_each(|variable| self.add_middle_rows(chosen | 1 << variable, variable));
        }
        let magnitudes: Vec<usize> = members(chosen)
            .map(|variable| variable as usize + 1)
            .collect();
        if magnitudes.iter().sum::<usize>().is_multiple_of(2) {
            self.extraction.add_term(
                Factor::MiddleRow,
                chosen,
                self.values.middle_row(&magnitudes),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn value<S: Simd>(simd: S, residues: &Residues, node: &[u8]) -> u64 {
        let mut counter = Counter::new(simd, residues.order() as usize);
        counter.begin(residues, 0, node);
        std::iter::repeat_with(|| counter.step())
            .find_map(ControlFlow::break_value)
            .unwrap()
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
