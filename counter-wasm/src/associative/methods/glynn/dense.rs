//! A table's values at all the 0/1 points of the dense variables.
//!
//! The value at a point is the sum of the coefficients of its subsets, taken one variable at a
//! time, and as many variables in one sweep as there are registers for. From the highest down:
//!
//! | variables | where they differ | summed by |
//! |---|---|---|
//! | 3, or 4 with 16 lanes | across lanes, and with 4 lanes across two halves | [`Dense::add`] |
//! | 4, or 3 with 16 lanes | across *blocks* of 16 vectors | [`Dense::add`] |
//! | 4 | within a block | [`finish`] |
//! | variable 0 | across two *parts* | the caller, as it loads them |
//!
//! One part at a time fits the first-level cache. A u32 holds 64 residues, so nearly every sum is
//! reduced just once, at the end of [`Dense::add`].

#![allow(
    clippy::identity_op,
    clippy::erasing_op,
    clippy::eq_op,
    clippy::get_first,
    clippy::absurd_extreme_comparisons,
    reason = "`seq!` writes out each turn of a loop, with its counter as a literal"
)]

use fearless_simd::{prelude::*, u32x4};
use seq_macro::seq;

use super::polynomials::{DENSE, MOST_LANES, PLACES, Sign};
use super::sums_u32::{Reducer, add_once, is_near};
use super::transpose::transpose;
use crate::math::sets::binomial;

/// The vectors of a block.
pub const BLOCK: usize = 16;
pub type Block<S> = [<S as Simd>::u32s; BLOCK];

/// Stands for the coefficients whose degree is above a table's.
static ZEROS: [u32; 1 << DENSE] = [0; _];

/// The number of blocks in a part.
pub const fn blocks<S: Simd>() -> usize {
    (1 << DENSE) / 2 / S::u32s::LEN / BLOCK
}

/// The values of the highest dense variables that a lane stands for. Each four lanes come in the
/// reverse order, because loading only the first four is free.
pub fn top_of_lane<S: Simd>(lane: usize) -> usize {
    lane ^ (S::u32s::LEN - 4)
}

/// The number of *top* monomials: those of the variables that are summed before transposing.
const fn tops<S: Simd>() -> usize {
    if S::u32s::LEN == 16 { 16 } else { 8 }
}

/// The number of *low* monomials: those of the variables between 0 and the top ones.
const fn lows<S: Simd>() -> usize {
    (1 << DENSE) / 2 / tops::<S>()
}

/// The number of low monomials below a degree.
const fn lows_below<S: Simd>(degree: usize) -> usize {
    match degree.checked_sub(1) {
        Some(last) => lows_below::<S>(last) + binomial(lows::<S>().ilog2() as usize, last),
        None => 0,
    }
}

/// The terms of a table that lack variable 0, or those that have it, divided by it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    table: &'a [u32],
    /// 1 if they have it.
    number: usize,
    degree: usize,
}

impl<'a> Part<'a> {
    /// The first part of a table of this degree, and the second unless it is a constant.
    pub fn all(table: &'a [u32], degree: usize) -> impl Iterator<Item = Self> {
        (0..=degree.min(1)).map(move |number| Self {
            table,
            number,
            degree: degree - number,
        })
    }

    /// Its coefficients of one degree, in colex order, and whatever follows them.
    #[inline(always)]
    fn of_degree(self, degree: usize) -> &'a [u32; 1 << DENSE] {
        if degree > self.degree {
            return &ZEROS;
        }
        let first = usize::from(PLACES[(((2 << degree) - 2) | self.number) % PLACES.len()]);
        self.table[first..]
            .first_chunk()
            .expect("there is room past any table")
    }
}

pub struct Dense<S: Simd> {
    simd: S,
    /// The low monomials, by degree and then in colex order, as the offsets of their sums in bytes.
    /// The last is repeated, so that four can be read from anywhere.
    offsets: Box<[u16; 256 + 4]>,
    /// For each low monomial, the sums over the top variables.
    sums: Vec<Block<S>>,
    /// From this place in `offsets` on, the sums are 0.
    first_zero: usize,
}

impl<S: Simd> Dense<S> {
    pub fn new(simd: S) -> Self {
        let mut lows: Vec<_> = (0..lows::<S>()).collect();
        lows.sort_by_key(|low| low.count_ones());
        let offset = |nth: usize| (lows[nth.min(lows.len() - 1)] * size_of::<S::u32s>()) as u16;
        Self {
            simd,
            offsets: Box::new(std::array::from_fn(offset)),
            sums: vec![[S::u32s::splat(simd, 0); BLOCK]; blocks::<S>()],
            first_zero: 0,
        }
    }

    /// Sums a part of a table across lanes and blocks, and adds it to `values` or subtracts it.
    pub fn add(&mut self, prime: u32, part: Part, sign: Sign, values: &mut [Block<S>]) {
        self.across_lanes(part);
        match (is_near(prime), sign) {
            (true, Sign::Plus) => self.across_blocks::<true, true>(prime, values),
            (true, Sign::Minus) => self.across_blocks::<true, false>(prime, values),
            (false, Sign::Plus) => self.across_blocks::<false, true>(prime, values),
            (false, Sign::Minus) => self.across_blocks::<false, false>(prime, values),
        }
    }

    #[inline(never)]
    fn across_lanes(&mut self, part: Part) {
        let (simd, offsets) = (self.simd, &*self.offsets);
        simd.vectorize(
            #[inline(always)]
            || {
                let sums = self.sums[..blocks::<S>()].as_flattened_mut();
                let mut highest = 0..1;
                seq!(D in 0..8 {
                    if part.degree > D {
                        let (first, next) = const { (lows_below::<S>(D), lows_below::<S>(D + 1)) };
                        let offsets = &offsets[first..].as_chunks().0[..(next - first).div_ceil(4)];
                        transpose_runs::<S, D>(simd, part, offsets, sums);
                        highest = next..const { lows_below::<S>(D + 2) };
                    }
                });
                // A low monomial of the part's own degree has no multiples, so its lanes are equal.
                let run = part.of_degree(part.degree);
                for (&offset, &coefficient) in offsets[highest.clone()].iter().zip(run) {
                    for half in sums.chunks_exact_mut(lows::<S>()) {
                        half[place::<S>(offset)] = S::u32s::splat(simd, coefficient);
                    }
                }
                for &offset in &offsets[highest.end..self.first_zero.max(highest.end)] {
                    for half in sums.chunks_exact_mut(lows::<S>()) {
                        half[place::<S>(offset)] = S::u32s::splat(simd, 0);
                    }
                }
                self.first_zero = highest.end;
            },
        );
    }

    #[inline(never)]
    fn across_blocks<const NEAR: bool, const PLUS: bool>(
        &self,
        prime: u32,
        values: &mut [Block<S>],
    ) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let reducer = Reducer::<S, NEAR>::new(self.simd, prime);
                // No sum below reaches 59 · 2^26, so this keeps a difference positive.
                let offset = S::u32s::splat(self.simd, if PLUS { 0 } else { (60 << 26) / prime * prime });
                let half = lows::<S>() / BLOCK / 2;
                let sums = self.sums[..blocks::<S>()].chunks_exact(2 * half);
                for (values, sums) in values[..blocks::<S>()].chunks_exact_mut(2 * half).zip(sums) {
                    for place in 0..BLOCK {
                        // It is in every sum, so reducing it makes room in all of them.
                        let common = reducer.shrink(sums[0][place]) - offset;
                        seq!(UPPER in 0..2 {
                            let mut column = [common; 8];
                            seq!(NTH in 0..8 {
                                if (1..half).contains(&NTH) {
                                    column[NTH] = sums[NTH][place];
                                }
                                if UPPER == 1 && NTH < half {
                                    column[NTH] += sums[half + NTH][place];
                                }
                            });
                            let (first, second) = column[..half].split_at_mut(half / 2);
                            sum_subsets::<S>(first);
                            sum_subsets::<S>(second);
                            if UPPER == 1 {
                                // This one holds 64 residues already.
                                second[half / 2 - 1] = reducer.shrink(second[half / 2 - 1]);
                            }
                            seq!(NTH in 0..8 {
                                if NTH < half {
                                    if NTH >= half / 2 {
                                        column[NTH] += column[NTH % (half / 2)];
                                    }
                                    let (value, sum) = (&mut values[UPPER * half + NTH][place], column[NTH]);
                                    *value = reducer.shrink(if PLUS { *value + sum } else { *value - sum });
                                }
                            });
                        });
                    }
                }
            },
        );
    }
}

/// The number of the vector at an offset. It compiles to one mask, which is also the bounds check.
#[inline(always)]
fn place<S: Simd>(offset: u16) -> usize {
    usize::from(offset) / size_of::<S::u32s>() % lows::<S>()
}

/// A top monomial's products with the low ones of degree `D` are a *run* of the part. This turns
/// the runs into a vector for each low monomial. What lies past their ends goes to monomials of the
/// next degree, which are written afterwards.
#[inline(always)]
fn transpose_runs<S: Simd, const D: usize>(
    simd: S,
    part: Part,
    offsets: &[[u16; 4]],
    sums: &mut [S::u32s],
) {
    let lanes = S::u32s::LEN;
    let of_degree = seq!(MORE in 0..5 {
        [#(if 1 << MORE <= tops::<S>() { part.of_degree(D + MORE) } else { &ZEROS },)*]
    });
    for (chunk, offsets) in offsets.iter().enumerate() {
        let mut rows = [S::u32s::splat(simd, 0); 8];
        seq!(TOP in 0..16 {
            if TOP < tops::<S>() {
                let run = const { colex_rank(TOP * lows::<S>() + (1 << D) - 1) };
                let four = &of_degree[usize::count_ones(TOP) as usize][run + 4 * chunk..][..4];
                let four = S::u32s::block_splat(u32x4::from_slice(simd, four));
                if lanes == 4 {
                    rows[TOP % 8] = four;
                } else {
                    rows[TOP % 4] += four & S::u32s::from_slice(simd, &const { lanes_with(TOP) }[..lanes]);
                }
            }
        });
        let rows = &mut rows[..4 * tops::<S>() / lanes];
        sum_subsets::<S>(rows);
        seq!(HALF in 0..2 {
            if let Some(&square) = rows.as_chunks().0.get(HALF) {
                let square = transpose::<S>(square);
                // Backwards, so that a repeated offset ends up with its own sums.
                seq!(NTH in 1..=4 {
                    sums[HALF * lows::<S>() + place::<S>(offsets[4 - NTH])] = square[4 - NTH];
                });
            }
        });
    }
}

/// The number of smaller masks with as many bits.
const fn colex_rank(mask: usize) -> usize {
    match mask.checked_ilog2() {
        Some(highest) => {
            binomial(highest as usize, mask.count_ones() as usize) + colex_rank(mask ^ 1 << highest)
        }
        None => 0,
    }
}

/// All bits set in each four lanes whose points have the higher variables of this top monomial.
const fn lanes_with(top: usize) -> [u32; MOST_LANES] {
    seq!(LANE in 0..16 {
        [#(if LANE & top & !3 == 0 { u32::MAX } else { 0 },)*]
    })
}

/// Sums within a block of values. `half` is [`half_of_largest`], and the sums are below 9 · 2^26.
#[inline(always)]
pub fn finish<S: Simd>(half: S::u32s, block: &Block<S>, sums: &mut Block<S>) {
    let mut lower = seq!(NTH in 0..8 { [#(block[NTH],)*] });
    sum_subsets::<S>(&mut lower);
    seq!(NTH in 0..8 {
        sums[NTH] = lower[NTH];
    });
    let mut upper = seq!(NTH in 8..16 { [#(block[NTH],)*] });
    sum_subsets::<S>(&mut upper);
    seq!(NTH in 0..7 {
        sums[8..][NTH] = lower[NTH] + upper[NTH];
    });
    sums[15] = add_once::<S>(lower[7], upper[7], half);
}

/// A multiple of the prime near half of 16.5 · 2^26, which 16 values can add up to.
pub fn half_of_largest(prime: u32) -> u32 {
    (17 << 25) / prime * prime
}

/// Adds to each of at most 8 entries those whose index is a subset of its own.
#[inline(always)]
fn sum_subsets<S: Simd>(entries: &mut [S::u32s]) {
    seq!(BIT in 0..3 {
        seq!(INDEX in 1..8 {
            if INDEX < entries.len() && INDEX >> BIT & 1 == 1 {
                entries[INDEX] += entries[INDEX ^ 1 << BIT];
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Backend;
    use crate::math::sets::all_subsets;
    use crate::math::vector::OnBackend;

    /// Adds a table twice and subtracts it three times, and gives the values point by point.
    struct Negate<'a>(u32, &'a [u32], usize);

    impl OnBackend for Negate<'_> {
        type Output = Vec<u32>;

        fn build<S: Simd>(self, simd: S) -> Vec<u32> {
            let Self(prime, table, degree) = self;
            let (mut dense, half) = (
                Dense::new(simd),
                S::u32s::splat(simd, half_of_largest(prime)),
            );
            let mut parts = vec![vec![[S::u32s::splat(simd, 0); BLOCK]; blocks::<S>()]; 2];
            // A table of a higher degree must leave nothing behind.
            Part::all(table, 8).for_each(|part| dense.across_lanes(part));
            for sign in [[Sign::Plus; 2].as_slice(), &[Sign::Minus; 3]].concat() {
                for (part, values) in Part::all(table, degree).zip(&mut parts) {
                    dense.add(prime, part, sign, values);
                }
            }
            for block in parts.iter_mut().flatten() {
                finish::<S>(half, &block.clone(), block);
            }
            let at = |point: usize| {
                let (top, low) = (point / 2 / lows::<S>(), point / 2 % lows::<S>());
                let vector = top / S::u32s::LEN * lows::<S>() + low;
                let lane = top_of_lane::<S>(top % S::u32s::LEN);
                parts[..=point % 2]
                    .iter()
                    .map(|part| part.as_flattened()[vector][lane])
                    .sum()
            };
            (0..1 << DENSE).map(at).collect()
        }
    }

    #[test]
    fn values_are_the_sums_over_subsets_even_for_the_largest_coefficients() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(12);
        let nearly_near = (1 << 26) - (1 << 15);
        for prime in [(1 << 26) - 5, nearly_near + 1, nearly_near, 33_554_467] {
            let large = [(8, prime - 1), (8, prime - (1 << 15))];
            for (degree, least) in large.into_iter().chain((0..8).map(|degree| (degree, 0))) {
                let table: Vec<_> = (0..2 << DENSE)
                    .map(|_| random.random_range(least..prime))
                    .collect();
                let sum_at = |point| {
                    let terms =
                        all_subsets(point).filter(|set| set.count_ones() as usize <= degree);
                    terms
                        .map(|set| u64::from(table[usize::from(PLACES[set as usize])]))
                        .sum()
                };
                let sums: Vec<u64> = (0..1 << DENSE).map(sum_at).collect();
                for backend in Backend::available() {
                    let values = backend.build(Negate(prime, &table, degree));
                    for (&value, sum) in values.iter().zip(&sums) {
                        assert!(value < 18 << 26);
                        assert_eq!((u64::from(value) + sum) % u64::from(prime), 0);
                    }
                }
            }
        }
    }
}
