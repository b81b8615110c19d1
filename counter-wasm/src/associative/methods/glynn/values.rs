//! The polynomials' values at the points of the dense variables, and Glynn's signed sum of the
//! [`pinned`] formula over those points.

use std::hint::black_box;

use fearless_simd::prelude::*;
use seq_macro::seq;

use super::dense::{self, BLOCK, Block, blocks, top_of_lane};
use super::pinned::{self, POLYNOMIALS};
use super::polynomials::DENSE;
use super::products_u64::{Montgomery, Wide};
use super::sparse::gray_code;

const PARTS: usize = 2 * POLYNOMIALS;

/// From one part of the values to the next. A spare block puts them in different cache sets.
const fn stride<S: Simd>() -> usize {
    blocks::<S>() + 1
}

pub struct Values<S: Simd> {
    simd: S,
    /// Both parts of each polynomial, as [`dense::Dense::add`] leaves them.
    parts: Vec<Block<S>>,
    /// Room for one block of each part, and for its products.
    finished: [Block<S>; PARTS],
    inners: [[Wide<S>; 2]; BLOCK],
}

impl<S: Simd> Values<S> {
    pub fn new(simd: S) -> Self {
        let block = [S::u32s::splat(simd, 0); BLOCK];
        Self {
            simd,
            parts: vec![block; PARTS * stride::<S>()],
            finished: [block; PARTS],
            inners: [[Wide([S::u64s::splat(simd, 0); 2]); 2]; BLOCK],
        }
    }

    pub fn clear(&mut self) {
        self.parts.fill([S::u32s::splat(self.simd, 0); BLOCK]);
    }

    /// The two parts of a polynomial.
    pub fn parts(&mut self, polynomial: usize) -> impl Iterator<Item = &mut [Block<S>]> {
        self.parts
            .chunks_mut(stride::<S>())
            .skip(2 * polynomial)
            .take(2)
    }

    /// The sum for the power `N`, over 2^32. Only points of the `free` variables count.
    #[inline(never)]
    pub fn sum_of_products<const N: usize>(&mut self, prime: u32, free: usize) -> i64 {
        let (simd, places) = (self.simd, 1usize << (free - 1));
        let modulus = Montgomery::new(simd, prime);
        // A multiple of the prime, which makes any block's sum positive.
        let offset = (1 << 63) / u64::from(prime) * u64::from(prime);
        simd.vectorize(
            #[inline(always)]
            || {
                let half = S::u32s::splat(simd, dense::half_of_largest(prime));
                let mut totals = [S::u64s::splat(simd, 0); 2];
                for block in 0..blocks::<S>().min(places.div_ceil(BLOCK)) {
                    let parts = &self.parts[..PARTS * stride::<S>()];
                    for (part, sums) in self.finished.iter_mut().enumerate() {
                        dense::finish::<S>(half, &parts[part * stride::<S>() + block], sums);
                    }
                    let [first, second] = self.block_sum::<N>(&modulus, places.min(BLOCK));
                    let (low, high) = modulus
                        .reduce(Wide([first + offset, second + offset]))
                        .widen();
                    totals = match sign(block) {
                        1 => [totals[0] + low, totals[1] + high],
                        _ => [totals[0] - low, totals[1] - high],
                    };
                }
                let lanes = totals.iter().flat_map(|half| half.as_slice());
                let tops = (0..).map(top_of_lane::<S>).zip(lanes);
                let used = tops.filter(|&(top, _)| top == 0 || free >= DENSE);
                used.map(|(top, total)| total.cast_signed() * sign(top))
                    .sum()
            },
        )
    }

    /// The signed sum over the first `places` of the finished blocks, in two's complement. Only five
    /// of the 32 points have values above 9 · 2^26, so it stays below 2^63 in size.
    #[inline(always)]
    fn block_sum<const N: usize>(
        &mut self,
        modulus: &Montgomery<S>,
        places: usize,
    ) -> [S::u64s; 2] {
        let finished = self.finished.as_chunks::<2>().0;
        for (place, inners) in self.inners.iter_mut().enumerate() {
            // Hoisted out of a loop, the prime would be widened there, and take a 64-bit product.
            let modulus = black_box(modulus);
            let mut values = seq!(P in 0..8 { [#(finished[P][0][place],)*] });
            inners[0] = pinned::inner::<S, N>(modulus, values);
            seq!(P in 0..8 {
                values[P] += finished[P][1][place];
            });
            inners[1] = pinned::inner::<S, N>(modulus, values);
        }
        // In the order of the Gray code, the signs alternate.
        let mut sums = [S::u64s::splat(self.simd, 0); 2];
        for nth in (0..places as u32).rev() {
            let (modulus, place) = (black_box(modulus), gray_code(nth) as usize % BLOCK);
            let (a, change) = (finished[0][0][place], finished[0][1][place]);
            let Wide(plus) = pinned::outer::<S, N>(modulus, self.inners[place][0], a);
            let Wide(minus) = pinned::outer::<S, N>(modulus, self.inners[place][1], a + change);
            sums = [plus[0] - minus[0] - sums[0], plus[1] - minus[1] - sums[1]];
        }
        sums
    }
}

/// -1 for each bit that is set.
#[inline(always)]
pub fn sign(bits: usize) -> i64 {
    1 - 2 * i64::from(bits.count_ones() % 2)
}
