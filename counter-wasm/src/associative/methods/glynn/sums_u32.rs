//! Sums modulo a prime between 2^25 and 2^26, in vectors of u32.
//!
//! A u32 holds the sum of 64 residues, so long sums are reduced seldom, and only roughly.

use fearless_simd::prelude::*;

const BITS: u32 = 26;

/// The sum of two residues. Where the subtraction wraps, it gives the larger number.
#[inline(always)]
pub fn add_once<S: Simd>(a: S::u32s, b: S::u32s, prime: S::u32s) -> S::u32s {
    (a + b).min(a + b - prime)
}

/// The difference of two residues.
#[inline(always)]
pub fn subtract_once<S: Simd>(a: S::u32s, b: S::u32s, prime: S::u32s) -> S::u32s {
    (a - b).min(a - b + prime)
}

/// Whether a prime is so near 2^26 that a shift nearly divides by it, which saves a
/// multiplication. A campaign's primes are. A seal's can be anywhere.
pub fn is_near(prime: u32) -> bool {
    (1 << BITS) - prime < 1 << 15
}

/// Reduces long sums. `NEAR` needs a prime that [`is_near`].
#[derive(Clone, Copy)]
pub struct Reducer<S: Simd, const NEAR: bool> {
    prime: S::u32s,
    /// 2^40 over the prime.
    reciprocal: S::u32s,
}

impl<S: Simd, const NEAR: bool> Reducer<S, NEAR> {
    #[inline(always)]
    pub fn new(simd: S, prime: u32) -> Self {
        Self {
            prime: S::u32s::splat(simd, prime),
            reciprocal: S::u32s::splat(simd, ((1 << 40) / u64::from(prime)) as u32),
        }
    }

    /// Brings any number below 2^26 + 2^21.
    #[inline(always)]
    pub fn shrink(self, value: S::u32s) -> S::u32s {
        // The second quotient, times the prime, falls short of `value` by less than the prime,
        // 2^16 for the dropped bits, and 2^18 for the rounded reciprocal.
        let quotient = if NEAR {
            value >> BITS
        } else {
            ((value >> 16) * self.reciprocal) >> 24
        };
        value - quotient * self.prime
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::associative::FAMILY;
    use crate::associative::methods::glynn::Residues;
    use crate::math::vector::OnBackend;

    struct Reduce(u32);

    impl Reduce {
        fn check<S: Simd, const NEAR: bool>(self, simd: S) {
            let (prime, reducer) = (self.0, Reducer::<S, NEAR>::new(simd, self.0));
            // Each reduction subtracts a step function of the value. Its steps, and so its
            // extremes, are at multiples of 2^16.
            let edges = (0..=u16::MAX).map(|n| u32::from(n) << 16);
            for value in edges.flat_map(|edge| [edge.wrapping_sub(1), edge]) {
                let shrunk = reducer.shrink(S::u32s::splat(simd, value))[0];
                assert!(shrunk < (1 << 26) + (1 << 21), "{value}");
                assert_eq!(shrunk % prime, value % prime);
            }
        }
    }

    impl OnBackend for Reduce {
        type Output = ();

        fn build<S: Simd>(self, simd: S) {
            if is_near(self.0) {
                self.check::<S, true>(simd);
            } else {
                self.check::<S, false>(simd);
            }
        }
    }

    #[test]
    fn any_number_is_reduced_wherever_a_seals_prime_lies() {
        let edges = [3, (1 << 15) - 1, 1 << 15, (1 << 25) - 1];
        for gap in edges.into_iter().chain((1..32).map(|n| n * 1_048_573)) {
            Backend::best().build(Reduce((1 << BITS) - gap));
        }
    }

    #[test]
    fn any_number_is_reduced_for_every_prime_in_use() {
        for prime in FAMILY
            .orders()
            .flat_map(|order| Residues::new(order).unwrap().primes().to_vec())
        {
            for backend in Backend::available() {
                backend.build(Reduce(prime));
            }
        }
    }
}
