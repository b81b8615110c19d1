//! Products of whole u32s modulo the prime, by Montgomery's reduction.
//!
//! Unlike an f64, a u64 holds the product of two long sums, so those need not be reduced first.

use std::ops::Add;

use fearless_simd::prelude::*;

/// A u64 for each lane of a vector of u32. Lane 0 comes first, and the lanes of the second vector
/// differ from those of the first in one bit of their number.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd>(pub [S::u64s; 2]);

impl<S: Simd> Add for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

/// x86 multiplies every other lane. NEON and WebAssembly multiply the lower or the upper lanes.
const ALTERNATE_LANES: bool = cfg!(target_arch = "x86_64");
const LOW_BITS: u64 = u32::MAX as u64;

#[inline(always)]
pub fn multiply<S: Simd>(a: S::u32s, b: S::u32s) -> Wide<S> {
    if ALTERNATE_LANES {
        let (a, b): (S::u64s, S::u64s) = (a.bitcast(), b.bitcast());
        Wide([(a & LOW_BITS) * (b & LOW_BITS), (a >> 32) * (b >> 32)])
    } else {
        Wide(a.widening_mul(b).into())
    }
}

#[derive(Clone, Copy)]
pub struct Montgomery<S: Simd> {
    prime: S::u32s,
    /// -1 over the prime, modulo 2^32.
    factor: S::u32s,
}

impl<S: Simd> Montgomery<S> {
    pub fn new(simd: S, prime: u32) -> Self {
        // Each of Newton's steps doubles the number of right bits.
        let step = |x: u32, _| x.wrapping_mul(prime.wrapping_mul(x).wrapping_add(2));
        Self {
            prime: S::u32s::splat(simd, prime),
            factor: S::u32s::splat(simd, (0..5).fold(1, step)),
        }
    }

    /// Divides a number below 2^64 - 2^58 by 2^32, modulo the prime. The result passes the plain
    /// quotient by less than the prime.
    #[inline(always)]
    pub fn reduce(&self, Wide([first, second]): Wide<S>) -> S::u32s {
        if ALTERNATE_LANES {
            let prime = self.prime.bitcast::<S::u64s>() & LOW_BITS;
            let factor = self.factor.bitcast::<S::u64s>() & LOW_BITS;
            let first = first + (((first & LOW_BITS) * factor) & LOW_BITS) * prime;
            let second = second + (((second & LOW_BITS) * factor) & LOW_BITS) * prime;
            (first >> 32 | second & !LOW_BITS).bitcast()
        } else {
            let low = first
                .bitcast::<S::u32s>()
                .unzip_low(second.bitcast::<S::u32s>());
            let Wide([first, second]) =
                Wide([first, second]) + multiply::<S>(low * self.factor, self.prime);
            first
                .bitcast::<S::u32s>()
                .unzip_high(second.bitcast::<S::u32s>())
        }
    }
}
