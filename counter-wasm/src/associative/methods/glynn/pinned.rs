//! The coefficient of `uvw` in `F^n`, where `u`, `v` and `w` are the *pinned* variables.
//!
//! Only terms with each of those exactly once are wanted, so they are never given values. Write
//! `F = a + u·F_u + … + uv·F_uv + … + uvw·F_uvw`. At `n = 4` the coefficient is
//!
//! ```text
//! 4a · (a · (a·F_uvw + 3·F_u·F_vw + 3·F_v·F_uw + 3·F_w·F_uv) + 6·F_u·F_v·F_w)
//! ```
//!
//! That needs eight polynomials at an eighth of the points. But seven of them have a lower degree,
//! and eight values share eight products.

use fearless_simd::prelude::*;

use super::products_u64::{Montgomery, Wide, multiply};
use crate::math::number_theory::{inverse, power};
use crate::math::sets::factorial;

pub const PINNED: usize = 3;
/// One for each set of pinned variables, numbered by its mask.
pub const POLYNOMIALS: usize = 1 << PINNED;

/// What a polynomial must be multiplied by, so that the formula has no constants.
pub fn weight(n: usize, polynomial: usize) -> u32 {
    match polynomial.count_ones() {
        0 | 1 => factorial(n as u32 - 1) as u32,
        2 => n as u32 - 1,
        _ => 1,
    }
}

/// The coefficient over the [`outer`] product: it undoes the weights and the reductions.
pub fn scale(n: usize, prime: u64) -> u64 {
    let weights = inverse(u64::from(weight(n, 0)).pow(n as u32), prime);
    let reductions = power(2, 32 * (n.min(3) as u64 - 1), prime);
    factorial(n as u32) * weights % prime * reductions % prime
}

/// The formula without its last factor `a`, for `N` from 2 to 4. It is apart from [`outer`] because
/// a processor cannot look far enough ahead to overlap two whole chains of reductions.
#[inline(always)]
pub fn inner<S: Simd, const N: usize>(
    modulus: &Montgomery<S>,
    [a, u, v, uv, w, uw, vw, uvw]: [S::u32s; POLYNOMIALS],
) -> Wide<S> {
    let times = multiply::<S>;
    let pairs = times(a, uvw) + times(u, vw) + times(v, uw) + times(w, uv);
    if N == 2 {
        return pairs;
    }
    times(a, modulus.reduce(pairs)) + times(modulus.reduce(times(u, v)), w)
}

/// The whole formula. If the weighted values are below 18 · 2^26, it is below 1.25 · 2^59, and below
/// 2^57 if they are half that.
#[inline(always)]
pub fn outer<S: Simd, const N: usize>(
    modulus: &Montgomery<S>,
    inner: Wide<S>,
    a: S::u32s,
) -> Wide<S> {
    let factor = if N == 4 {
        a
    } else {
        S::u32s::splat(a.token(), 1)
    };
    multiply::<S>(modulus.reduce(inner), factor)
}
