//! The coefficient of `x₁ ⋯ x_V` in `F^n`, by Glynn's formula:
//!
//! ```text
//! coefficient = the mean over x in {±1}^V of  x₁ ⋯ x_V · F(x)^n
//! ```
//!
//! In an even order, `F` is `f`. An odd order has one more variable `w`, and `F = f + w · M`, since
//! the coefficient of `w` in `F^n` is `n · f^(n-1) · M`.
//!
//! The three highest variables are [`pinned`]. Negating all the others changes no term, so the next
//! is fixed at 1. In an odd order neither does negating those of odd magnitude, which fixes one
//! more. The *free* rest is written as `x = 2y - 1`, because setting `y = 0` costs nothing.

use std::ops::ControlFlow;

use fearless_simd::prelude::*;

use super::dense::{Dense, Part};
use super::pinned::{self, PINNED, POLYNOMIALS};
use super::polynomials::{DENSE, Polynomial};
use super::shift::Shift;
use super::sparse::{self, gray_code};
use super::values::{Values, sign};
use crate::math::number_theory::{inverse, power};

/// A step visits this many points of the sparse variables.
const POINTS_A_STEP: u32 = 512;

/// Which factor of the product a term belongs to.
#[derive(Clone, Copy)]
pub enum Factor {
    Rows = 0,
    MiddleRow = 1,
}

pub struct Extraction<S: Simd> {
    simd: S,
    order: usize,
    variables: usize,
    prime: u32,
    free: usize,
    /// A small order has unused variables up to [`DENSE`].
    polynomials: [Polynomial; POLYNOMIALS],
    shift: Shift<S>,
    dense: Dense<S>,
    values: Box<Values<S>>,
    polynomials_ready: usize,
    points_done: u32,
    /// The sum over the points so far.
    sum: i64,
}

impl<S: Simd> Extraction<S> {
    /// Takes most of the memory that a unit needs. `w` is not among the `variables`.
    pub fn new(simd: S, order: usize, variables: usize) -> Self {
        // The products take two points at a time, so order 3 leaves a variable free that it could fix.
        let free = (variables - PINNED - 1).max(1);
        let polynomial = |pins: usize| {
            let degree = match pins.checked_sub(POLYNOMIALS / 2) {
                Some(pins) if order % 2 == 1 => {
                    (order / 2).saturating_sub(pins.count_ones() as usize)
                }
                _ => order - pins.count_ones() as usize,
            };
            Polynomial::new(degree, free.saturating_sub(DENSE))
        };
        Self {
            simd,
            order,
            variables,
            prime: 0,
            free,
            polynomials: std::array::from_fn(polynomial),
            shift: Shift::new(simd),
            dense: Dense::new(simd),
            values: Box::new(Values::new(simd)),
            polynomials_ready: 0,
            points_done: 0,
            sum: 0,
        }
    }

    /// Starts again, from polynomials that are 0.
    pub fn reset(&mut self, prime: u32) {
        self.polynomials.iter_mut().for_each(Polynomial::clear);
        self.values.clear();
        (
            self.prime,
            self.polynomials_ready,
            self.points_done,
            self.sum,
        ) = (prime, 0, 0, 0);
    }

    /// Adds terms that have the `high` variables and some free ones below those. Each has one of
    /// the `lows`, and one of the `residues` as its coefficient.
    ///
    /// The factors must be homogeneous, and in an odd order every monomial's magnitudes must have
    /// an even sum.
    #[inline(always)]
    pub fn add_terms(
        &mut self,
        factor: Factor,
        high: u32,
        lows: impl IntoIterator<Item = u32>,
        residues: impl IntoIterator<Item = u32>,
    ) {
        let pins = high as usize >> (self.variables + self.order % 2 - PINNED);
        let polynomial = &mut self.polynomials[POLYNOMIALS / 2 * factor as usize + pins];
        let free = (1 << self.free) - 1;
        let monomials = lows.into_iter().map(|low| (high | low) & free);
        polynomial.add_terms(self.prime, monomials, residues.into_iter());
    }

    /// The `n` of `F^n`.
    fn exponent(&self) -> usize {
        self.order.div_ceil(2)
    }

    /// Gives the coefficient, or until then the share of the points that has been visited.
    pub fn step(&mut self) -> ControlFlow<u64, f64> {
        let points = self.polynomials[0].monomials();
        let weight = pinned::weight(self.exponent(), self.polynomials_ready);
        if let Some(polynomial) = self.polynomials.get_mut(self.polynomials_ready) {
            self.shift.apply(self.simd, self.prime, weight, polynomial);
            self.polynomials_ready += 1;
        } else {
            for _ in self.points_done..points.min(self.points_done + POINTS_A_STEP) {
                self.add_point();
            }
        }
        if self.points_done < points {
            return ControlFlow::Continue(f64::from(self.points_done) / f64::from(points));
        }
        ControlFlow::Break(self.coefficient())
    }

    /// Goes to the next point of the sparse variables, and sums over the dense ones.
    fn add_point(&mut self) {
        let (prime, step) = (self.prime, self.points_done);
        for (number, polynomial) in self.polynomials.iter_mut().enumerate() {
            let (change, sign) = sparse::take_step(self.simd, prime, polynomial, step);
            if let Some(degree) = polynomial.degree_of(change) {
                let parts = Part::all(polynomial.table(change), degree);
                for (part, values) in parts.zip(self.values.parts(number)) {
                    self.dense.add(prime, part, sign, values);
                }
            }
        }
        let sum = match self.exponent() {
            2 => self.values.sum_of_products::<2>(prime, self.free),
            3 => self.values.sum_of_products::<3>(prime, self.free),
            _ => self.values.sum_of_products::<4>(prime, self.free),
        };
        self.sum += sum * sign(gray_code(step) as usize);
        self.points_done += 1;
    }

    fn coefficient(&self) -> u64 {
        let (prime, n) = (u64::from(self.prime), self.exponent());
        // Each `y` that is 0 stands for an `x` of -1.
        let sum = (self.sum * sign((1 << self.free) - 1)).rem_euclid(prime as i64) as u64;
        let surplus = if self.order % 2 == 1 { n as u64 } else { 1 };
        let scale = power(2, 32 - self.free as u64, prime) * inverse(surplus, prime) % prime;
        sum * scale % prime * pinned::scale(n, prime) % prime
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use fearless_simd::{Level, dispatch};
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    const PRIME: u64 = 67_105_729;

    fn by_glynn<S: Simd>(simd: S, terms: &[(u32, u64)]) -> u64 {
        let mut extraction = Extraction::new(simd, 8, 32);
        extraction.reset(PRIME as u32);
        for &(monomial, coefficient) in terms {
            extraction.add_terms(Factor::Rows, monomial, [0], [coefficient as u32]);
        }
        std::iter::repeat_with(|| extraction.step())
            .find_map(ControlFlow::break_value)
            .unwrap()
    }

    /// Multiplies out, dropping whatever has a variable twice.
    fn by_expansion(terms: &[(u32, u64)]) -> u64 {
        let mut product = HashMap::from([(0u32, 1)]);
        for _ in 0..4 {
            let mut next = HashMap::new();
            for (monomial, coefficient) in product {
                for (other, factor) in terms.iter().filter(|(other, _)| monomial & other == 0) {
                    let sum = next.entry(monomial | other).or_insert(0);
                    *sum = (*sum + coefficient * factor) % PRIME;
                }
            }
            product = next;
        }
        product[&u32::MAX]
    }

    #[test]
    fn the_sum_over_32_variables_finds_a_known_coefficient() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(32);
        let mut variables: Vec<u32> = (0..32).collect();
        let mut terms = Vec::new();
        for _ in 0..200 {
            variables.shuffle(&mut random);
            for eight in variables.chunks(8) {
                let monomial = eight.iter().fold(0, |mask, variable| mask | 1 << variable);
                terms.push((monomial, random.random_range(1..PRIME)));
            }
        }
        assert_eq!(
            dispatch!(Level::new(), simd => by_glynn(simd, &terms)),
            by_expansion(&terms)
        );
    }
}
