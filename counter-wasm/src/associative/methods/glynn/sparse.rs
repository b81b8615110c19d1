//! Walks a polynomial through the 0/1 points of its sparse variables, by finite differences.
//!
//! The points come in the order of the Gray code, so each step changes one variable, and changes
//! the polynomial by its derivative in that variable. Since that derivative was last used, one
//! other variable has changed, so it is brought up to date by a second derivative, and so on.
//! Each derivative has a lower degree than the last, and takes the place of its monomial's table.
//!
//! This is the enumeration of Bouillaguet and others, "Fast exhaustive search for polynomial
//! systems in F2" (CHES 2010), with signs.

use fearless_simd::prelude::*;

use super::polynomials::{Polynomial, Sign};

/// The point after `step` steps. Its bits are the values of the variables.
#[inline(always)]
pub fn gray_code(step: u32) -> u32 {
    step ^ step >> 1
}

/// The lowest bit of a number, or 0.
fn lowest(bits: u32) -> u32 {
    bits & bits.wrapping_neg()
}

/// The sign of a sparse variable's `x`, given as a mask, after `step` steps.
#[inline(always)]
fn sign_of(variable: u32, step: u32) -> Sign {
    match variable & !gray_code(step) {
        0 => Sign::Plus,
        _ => Sign::Minus,
    }
}

/// Turns each table into its monomial's derivative in the `x`, at the step that first uses it. That
/// is the step with the monomial's own number, where a variable's value depends on the next higher
/// one. So the higher variables go first, and each half is then finished while it is in cache.
#[inline(never)]
pub fn start<S: Simd>(simd: S, prime: u32, polynomial: &mut Polynomial) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (prime, all) = (S::u32s::splat(simd, prime), polynomial.monomials());
            for first in 0..all {
                for variable in (0..(first | all).trailing_zeros())
                    .rev()
                    .map(|bit| 1 << bit)
                {
                    let (sign, mut multiple) = (sign_of(variable, first), first + variable);
                    while multiple < first + 2 * variable {
                        if polynomial.degree_of(multiple).is_some() {
                            polynomial.add_table::<S>(prime, multiple - variable, multiple, sign);
                            multiple += 1;
                        } else {
                            // The monomials in between are its multiples, and have no tables either.
                            multiple += lowest(multiple);
                        }
                    }
                }
            }
        },
    );
}

/// Takes the next step, and gives the monomial whose table the polynomial changes by, with the
/// sign of the change. Step 0 comes from nowhere, so its change is the whole polynomial.
#[inline(never)]
pub fn take_step<S: Simd>(
    simd: S,
    prime: u32,
    polynomial: &mut Polynomial,
    step: u32,
) -> (u32, Sign) {
    let variable = lowest(step);
    simd.vectorize(
        #[inline(always)]
        || {
            let prime = S::u32s::splat(simd, prime);
            // The derivatives of this step are those by its lowest bits: one, two, and so on.
            let mut monomial = step;
            while monomial != variable {
                let highest = 1 << monomial.ilog2();
                if polynomial.degree_of(monomial).is_some() {
                    let sign = sign_of(highest, step);
                    polynomial.add_table::<S>(prime, monomial ^ highest, monomial, sign);
                }
                monomial ^= highest;
            }
        },
    );
    (variable, sign_of(variable, step))
}
