//! Products modulo a prime below 2^26, in vectors of f64.
//!
//! Every value is an integer, and an f64 holds any integer up to 2^53 exactly. A *reduced* value is
//! at most 2^25 in size, so seven products of such values can be added without rounding. Only the
//! quotient in [`Multiplier::reduce`] depends on whether the machine fuses a multiplication with an
//! addition, and either quotient gives the same residue.

use fearless_simd::prelude::*;

/// Adding this and taking it away again rounds to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub struct Multiplier<S: Simd> {
    pub simd: S,
    minus_prime: S::f64s,
    reciprocal: S::f64s,
}

impl<S: Simd> Multiplier<S> {
    #[inline(always)]
    pub fn new(simd: S, prime: u32) -> Self {
        let prime = f64::from(prime);
        Self {
            simd,
            minus_prime: S::f64s::splat(simd, -prime),
            reciprocal: S::f64s::splat(simd, 1.0 / prime),
        }
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> S::f64s {
        S::f64s::splat(self.simd, value)
    }

    /// Reduces integers below 2^53 - 2^26. The quotient may be off by 2^-24 before it is rounded,
    /// so the result passes half the prime by at most 2, and no prime in use is that near 2^26.
    #[inline(always)]
    pub fn reduce(self, value: S::f64s) -> S::f64s {
        let quotient = value.mul_add(self.reciprocal, self.splat(ROUNDER)) - ROUNDER;
        quotient.mul_add(self.minus_prime, value)
    }

    /// Makes a reduced value a residue from 0 up, and puts it in the low 32 bits of each lane.
    #[inline(always)]
    pub fn residue_bits(self, reduced: S::f64s) -> S::f64s {
        let bits = |value: S::f64s| value.bitcast::<S::u32s>();
        // Below 0, the low bits wrap around, and adding the prime makes them smaller.
        let plain = reduced + ROUNDER;
        bits(plain).min(bits(plain - self.minus_prime)).bitcast()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Backend;
    use crate::associative::FAMILY;
    use crate::associative::methods::glynn::Residues;
    use crate::math::vector::OnBackend;

    struct Reduce(u32, Vec<i64>);

    impl OnBackend for Reduce {
        type Output = ();

        fn build<S: Simd>(self, simd: S) {
            let multiplier = Multiplier::new(simd, self.0);
            for value in self.1 {
                let reduced = multiplier.reduce(multiplier.splat(value as f64))[0] as i64;
                assert!(reduced.abs() <= 1 << 25, "{value}");
                assert_eq!((value - reduced) % i64::from(self.0), 0, "{value}");
            }
        }
    }

    #[test]
    fn reducing_is_exact_up_to_the_limit_and_at_the_halfway_points() {
        let limit = (1i64 << 53) - (1 << 26);
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let in_use = FAMILY
            .orders()
            .flat_map(|order| Residues::new(order).unwrap().primes().to_vec());
        // A seal's prime can be as small as the last of these.
        for prime in in_use.chain([50_331_653, 33_554_467]) {
            let p = i64::from(prime);
            let mut values = vec![0, limit - 1, 1 - limit];
            for _ in 0..2000 {
                let value = random.random_range(p - limit..limit - p);
                values.extend([value, value / p * p + p / 2, value / p * p + p / 2 + 1]);
            }
            for backend in Backend::available() {
                backend.build(Reduce(prime, values.clone()));
            }
        }
    }
}
