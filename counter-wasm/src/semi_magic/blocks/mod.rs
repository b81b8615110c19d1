//! `blocks`, the fast method: the same tallies as `profile`, with no arrangement visited or sorted.
//!
//! Sort a half's columns by their sums, and cut it into a *left block* of the ⌈n/2⌉ lightest
//! columns and a *right block* of the others. Given the numbers of the two blocks,
//!
//! ```text
//! tally(p, q) = Σ crossings(left rows, p) · ways(left rows, right rows) · crossings(right rows, q)
//! ```
//!
//! over the partitions of each block into rows. Here p and q are the two parts of the profile,
//! `crossings` counts the partitions into columns with those sums that fit the rows, and `ways`
//! the ways to join the rows into rows of the magic sum. That is a product of three small
//! matrices, which `kernel` makes in bytes for a vector of q at a time.
//!
//! The lower half's numbers x are replaced by n² + 1 − x, so that its profile is the upper one's
//! and not its opposite. Each sum of the left block is one summand of the count, with a table that
//! fits in cache. A pair of order 6 has about 48,600 left blocks.

mod block;
mod join;
mod kernel;
mod partitions;
mod quads;
mod ranks;
mod self_test;
mod tallies;

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;

use self::kernel::Kernel;
use self::ranks::LEADER;
pub use self::self_test::kernels_work;
use self::tallies::{Part, Table};
use super::pair_by_pair::{InSummands, PairByPair};
use super::vocabulary::half::{Half, magic_sum, numbers_of};
use super::vocabulary::upper_sets::{Pair, SemiMagic};
use crate::count::Engine;
use crate::math::sets::{colex_subsets, members};
use crate::math::vector::OnBackend;

/// A range of pairs to be counted.
pub struct Blocks {
    pub pairs: SemiMagic,
    pub ids: RangeInclusive<u32>,
}

impl OnBackend for Blocks {
    type Output = Box<dyn Engine>;

    fn build<S: Simd>(self, simd: S) -> Self::Output {
        let count = Count::new(simd, self.pairs.order() as usize);
        PairByPair::boxed(self.pairs, self.ids, count)
    }
}

struct Count<S: Simd> {
    order: usize,
    upper: Side<S>,
    lower: Side<S>,
    table: Table<S>,
    /// The sums that an upper column can have.
    column_sums: RangeInclusive<i32>,
}

impl<S: Simd> Count<S> {
    fn new(simd: S, order: usize) -> Self {
        Self {
            order,
            upper: Side::new(simd, order, order / 2),
            lower: Side::new(simd, order, order - order / 2),
            table: Table::new(simd),
            column_sums: 0..=0,
        }
    }

    /// The left block's sum in the upper half, and then in the lower, which has a row more in odd orders.
    fn left_sums(&self, summand: usize) -> (usize, usize) {
        let columns = self.order.div_ceil(2);
        let upper = columns * *self.column_sums.start() as usize + summand;
        (
            upper,
            upper + columns * (self.order % 2) * magic_sum(self.order) / self.order,
        )
    }

    fn total(&self) -> usize {
        self.order / 2 * magic_sum(self.order)
    }
}

impl<S: Simd> InSummands for Count<S> {
    fn begin(&mut self, pair: Pair) -> usize {
        let (order, top) = (self.order, self.order * self.order + 1);
        let numbers: Vec<_> = numbers_of(pair.upper.numbers).map(i32::from).collect();
        let (least, greatest) = (&numbers[..order / 2], &numbers[numbers.len() - order / 2..]);
        self.column_sums = least.iter().sum()..=greatest.iter().sum();
        self.upper.load(pair.upper, |number| number);
        self.lower.load(pair.lower, |number| top as u16 - number);
        // The lightest columns have at most their share of the total.
        self.total() * order.div_ceil(2) / order + 1 - self.left_sums(0).0
    }

    fn summand(&mut self, number: usize) -> u64 {
        let (upper, lower) = self.left_sums(number);
        if self.upper.left_sets[upper].is_empty() || self.lower.left_sets[lower].is_empty() {
            return 0;
        }
        let part = |columns: usize, total: usize| Part {
            columns: columns as i32,
            total: total as i32,
        };
        let left = part(self.order.div_ceil(2), upper);
        let right = part(self.order / 2, self.total() - upper);
        self.table.lay_out(left, right, &self.column_sums);
        self.upper.tally(upper, &mut self.table);
        self.table.turn();
        self.lower.tally(lower, &mut self.table);
        self.table.take_squares()
    }
}

/// One half, with its left blocks sorted by their sums.
struct Side<S: Simd> {
    kernel: Kernel<S>,
    /// Each number's value in the left block, and in the right one.
    cells: Vec<(u16, u16)>,
    /// All sets of as many places in `cells` as a left block has.
    all_sets: Vec<u32>,
    left_sets: Vec<Vec<u32>>,
}

impl<S: Simd> Side<S> {
    fn new(simd: S, order: usize, rows: usize) -> Self {
        Self {
            kernel: Kernel::new(simd, rows, order.div_ceil(2), order / 2),
            cells: Vec::new(),
            all_sets: colex_subsets(rows * order, rows * order.div_ceil(2)).collect(),
            left_sets: vec![Vec::new(); rows * magic_sum(order)],
        }
    }

    fn load(&mut self, half: Half, value: impl Fn(u16) -> u16) {
        let top = (half.order * half.order + 1) as u16;
        let cell = |number: u8| {
            let (value, mark) = (
                value(number.into()),
                LEADER * (half.leaders >> number & 1) as u16,
            );
            (top - value + mark, value + mark)
        };
        self.cells = numbers_of(half.numbers).map(cell).collect();
        self.left_sets.iter_mut().for_each(Vec::clear);
        for &set in &self.all_sets {
            let sum: u16 = members(set)
                .map(|place| self.cells[place as usize].1 % LEADER)
                .sum();
            self.left_sets[usize::from(sum)].push(set);
        }
    }

    fn tally(&mut self, left_sum: usize, table: &mut Table<S>) {
        let all = (1 << self.cells.len()) - 1;
        for &set in &self.left_sets[left_sum] {
            let left = members(set).map(|place| self.cells[place as usize].0);
            let right = members(all ^ set).map(|place| self.cells[place as usize].1);
            self.kernel.add(left, right, table);
        }
    }
}
