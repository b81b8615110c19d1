//! `profile`, the plain method: the auditor, and the baseline for speed.
//!
//! ```text
//! count = Σ over profiles s of upper(s) · ties(s) · lower(magic sum − s)
//! ```
//!
//! A *profile* is the sorted list of a half's column sums. `upper` and `lower` count the
//! arrangements of a half that have it, up to the order of the rows and of the columns. `ties`
//! is the number of orders of the columns that leave it as it is. Every arrangement is visited:
//! about 800 million for a pair of order 6.

use std::array::from_fn;

use seq_macro::seq;

use super::pair_by_pair::InSummands;
use super::vocabulary::half::{magic_sum, numbers_of};
use super::vocabulary::lexicographic::Ranking;
use super::vocabulary::upper_sets::Pair;
use crate::math::sets::permutations;

/// The smaller orders are filled up with columns of 0.
const COLUMNS: usize = 6;
type Sums = [i32; COLUMNS];

pub struct Histogram {
    order: usize,
    profiles: Ranking,
    /// `upper · ties`, by the rank of the profile.
    upper: Vec<u32>,
    upper_splits: Vec<Vec<u64>>,
    lower_splits: Vec<Vec<u64>>,
}

impl Histogram {
    pub fn new(order: usize) -> Self {
        // Adding 0, 1, 2, … to a profile's sums makes a set of them.
        let (magic, added) = (magic_sum(order), COLUMNS * (COLUMNS - 1) / 2);
        Self {
            order,
            profiles: Ranking::new(COLUMNS, magic + COLUMNS, order / 2 * magic + added),
            upper: Vec::new(),
            upper_splits: Vec::new(),
            lower_splits: Vec::new(),
        }
    }

    #[inline(always)]
    fn rank(&self, profile: Sums) -> usize {
        self.profiles
            .rank((0..COLUMNS).map(|i| profile[i] as usize + i)) as usize
    }

    fn add_upper(&mut self, split: usize) {
        let mut found = Vec::new();
        for_each_profile(
            [0; COLUMNS],
            &arrangements(&self.upper_splits[split], 1),
            &mut |profile| {
                found.push((self.rank(profile), ties(&profile[COLUMNS - self.order..])));
            },
        );
        // In a loop of their own, the table's cache misses overlap.
        for (rank, ties) in found {
            self.upper[rank] += ties;
        }
    }

    fn match_lower(&self, split: usize) -> u64 {
        let magic = padded(&vec![magic_sum(self.order) as i32; self.order]);
        let mut found = Vec::new();
        for_each_profile(
            magic,
            &arrangements(&self.lower_splits[split], -1),
            &mut |lacking| {
                if lacking[0] >= 0 {
                    found.push(self.rank(lacking));
                }
            },
        );
        found.iter().map(|&rank| u64::from(self.upper[rank])).sum()
    }
}

/// One summand for each split of the upper half, which adds nothing yet, and then of the lower.
impl InSummands for Histogram {
    fn begin(&mut self, pair: Pair) -> usize {
        self.upper.clear();
        self.upper.resize(self.profiles.count() as usize, 0);
        (self.upper_splits, self.lower_splits) = (pair.upper.splits(), pair.lower.splits());
        self.upper_splits.len() + self.lower_splits.len()
    }

    fn summand(&mut self, number: usize) -> u64 {
        if number < self.upper_splits.len() {
            self.add_upper(number);
            return 0;
        }
        self.match_lower(number - self.upper_splits.len())
    }
}

/// The first row in one order and each other row in all, with every number times `sign`.
fn arrangements(split: &[u64], sign: i32) -> Vec<Vec<Sums>> {
    let orders = |&row: &u64| {
        let numbers: Vec<_> = numbers_of(row).map(|x| sign * i32::from(x)).collect();
        permutations(&numbers)
            .iter()
            .map(|row| padded(row))
            .collect()
    };
    let mut rows: Vec<Vec<Sums>> = split.iter().map(orders).collect();
    rows[0].truncate(1);
    rows
}

fn padded(row: &[i32]) -> Sums {
    from_fn(|column| row.get(column).copied().unwrap_or(0))
}

/// Adds one arrangement of each row to `sums` in every way, and visits the sorted outcomes.
fn for_each_profile(sums: Sums, rows: &[Vec<Sums>], visit: &mut impl FnMut(Sums)) {
    let plus = |row: &Sums| from_fn(|column| sums[column] + row[column]);
    match &rows[1..] {
        [] => rows[0].iter().for_each(|row| visit(sorted(plus(row)))),
        later => rows[0]
            .iter()
            .for_each(|row| for_each_profile(plus(row), later, visit)),
    }
}

/// A bubble sort, because it has no branch to mispredict.
#[inline(always)]
fn sorted(mut sums: Sums) -> Sums {
    seq!(PASS in 1..6 {
        for i in 0..COLUMNS - PASS {
            (sums[i], sums[i + 1]) = (sums[i].min(sums[i + 1]), sums[i].max(sums[i + 1]));
        }
    });
    sums
}

/// The product of the factorials of the lengths of the runs of equal sums.
fn ties(profile: &[i32]) -> u32 {
    let (mut ties, mut run) = (1, 1);
    for neighbours in profile.windows(2) {
        run = 1 + run * u32::from(neighbours[0] == neighbours[1]);
        ties *= run;
    }
    ties
}
