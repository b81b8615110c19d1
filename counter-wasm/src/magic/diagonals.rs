//! The units of one order, and the ways to fill both diagonals of each.
//!
//! A *series* is a set of n numbers with the magic sum. Unit IDs number the series in
//! lexicographic order, and a unit counts the squares that have its series on the main diagonal.
//!
//! Some moves keep a square magic: reflections, and any reordering of the rows that keeps opposite
//! rows opposite, applied to the columns as well. Of the squares that they turn into each other,
//! a unit counts only the *canonical* one:
//!
//! - the other diagonal's series comes later than the main one;
//! - the top half of the main diagonal ascends, and each of its cells is below the opposite one;
//! - the top right corner is below the bottom left one.

use std::sync::OnceLock;

use super::by_diagonals::DIAGONALS;
use crate::math::sets::{colex_subsets, factorial, members, permutations};
use crate::{Error, Result};

pub const LARGEST_ORDER: usize = 5;

/// A set of numbers, with bit `k` for the number `k`.
pub type Set = u32;

/// The magic squares of one order.
#[derive(Clone, Copy, Debug)]
pub struct Magic {
    pub order: usize,
}

/// Both diagonals, each from the top row down.
#[derive(Clone, Copy)]
pub struct Diagonals<'a> {
    pub main: &'a [u32],
    pub other: &'a [u32],
}

impl Magic {
    pub fn new(order: u32) -> Result<Self> {
        let supported = "magic squares are counted for orders 3 to 5";
        if !DIAGONALS.orders.contains(&order) {
            return Err(Error::UnknownOrder { order, supported });
        }
        let order = order as usize;
        Ok(Self { order })
    }

    pub fn magic_sum(self) -> u32 {
        (self.order * (self.order.pow(2) + 1) / 2) as u32
    }

    /// The numbers from 1 to n².
    pub fn numbers(self) -> Set {
        (2 << self.order.pow(2)) - 2
    }

    /// Every series, in the order of the IDs.
    pub fn all_series(self) -> &'static [Set] {
        static SERIES: [OnceLock<Vec<Set>>; LARGEST_ORDER + 1] = [const { OnceLock::new() }; _];
        SERIES[self.order].get_or_init(|| {
            let sets = colex_subsets(self.order.pow(2), self.order).map(|set| set << 1);
            let is_series = |&set: &Set| members(set).sum::<u32>() == self.magic_sum();
            let mut series: Vec<_> = sets.filter(is_series).collect();
            series.sort_by_cached_key(|&set| members(set).collect::<Vec<_>>());
            series
        })
    }

    pub fn series(self, id: u32) -> Set {
        self.all_series()[id as usize - 1]
    }

    /// Whether two series can be the diagonals: in an odd order they share the centre.
    pub fn can_cross(self, main: Set, other: Set) -> bool {
        (main & other).count_ones() as usize == self.order % 2
    }

    /// The series that the other diagonal of a unit's squares can have.
    pub fn partners(self, id: u32) -> impl Iterator<Item = Set> {
        let later = self.all_series()[id as usize..].iter().copied();
        later.filter(move |&other| self.can_cross(self.series(id), other))
    }

    /// Visits each canonical way to put two series on the diagonals.
    pub fn arrange(self, main: Set, other: Set, mut visit: impl FnMut(Diagonals)) {
        let (last, half) = (self.order - 1, self.order / 2);
        let (mut mains, mut others) = (self.orders(main, other), self.orders(other, main));
        mains.retain(|cells| {
            cells[..half].is_sorted() && (0..half).all(|row| cells[row] < cells[last - row])
        });
        others.retain(|cells| cells[0] < cells[last]);
        for main in &mains {
            for other in &others {
                visit(Diagonals { main, other });
            }
        }
    }

    /// Every order of a series in which the number that it shares with `crossing` is the centre.
    pub fn orders(self, series: Set, crossing: Set) -> Vec<Vec<u32>> {
        let mut orders = permutations(&members(series & !crossing).collect::<Vec<_>>());
        for centre in members(series & crossing) {
            for cells in &mut orders {
                cells.insert(self.order / 2, centre);
            }
        }
        orders
    }

    /// The squares that each canonical one stands for, rotations and reflections included.
    pub fn symmetries(self) -> u128 {
        let half = self.order as u32 / 2;
        u128::from(factorial(half) << half) * 4
    }
}
