//! Substitutes `x = 2y - 1` for every variable, so that the points ±1 become the points 0 and 1.
//!
//! For one variable, `A + x · B = (A - B) + y · 2B`. All the subtractions come first, and then
//! each coefficient is doubled once for each of its variables. Those of the sparse variables are
//! part of [`sparse::start`].

use fearless_simd::prelude::*;

use super::polynomials::{DEGREE, DENSE, FIRST_OF_DEGREE, PLACES, Polynomial};
use super::products_f64::Multiplier;
use super::sparse;
use crate::math::sets::colex_subsets;

pub struct Shift<S: Simd> {
    /// For a table of each degree, the places of `A` and `B` in each subtraction.
    subtractions: Vec<Vec<[u16; 2]>>,
    /// One table in each lane. No sum of 2^12 residues, times 2^11, is rounded in an f64.
    tables: Vec<S::f64s>,
}

impl<S: Simd> Shift<S> {
    pub fn new(simd: S) -> Self {
        let of_degree = |degree| {
            let monomials = (0..PLACES.len()).filter(move |m| m.count_ones() as usize <= degree);
            let by_variable = (0..DENSE).flat_map(|variable| {
                let multiples = monomials.clone().filter(move |m| m >> variable & 1 == 1);
                multiples.map(move |m| [PLACES[m ^ 1 << variable], PLACES[m]])
            });
            by_variable.collect()
        };
        Self {
            subtractions: (0..=DEGREE).map(of_degree).collect(),
            tables: vec![S::f64s::splat(simd, 0.0); PLACES.len()],
        }
    }

    /// Also multiplies the polynomial by a `weight` below 8.
    pub fn apply(&mut self, simd: S, prime: u32, weight: u32, polynomial: &mut Polynomial) {
        sparse::start(simd, prime, polynomial);
        let sparse = polynomial.monomials().ilog2() as usize;
        for size in 0..=polynomial.degree.min(sparse) {
            let monomials: Vec<_> = colex_subsets(sparse, size).collect();
            for monomials in monomials.chunks(S::f64s::LEN) {
                self.within_tables(simd, prime, weight, polynomial, monomials);
            }
        }
    }

    /// The dense variables' subtractions, and all the doublings, for tables of one degree.
    #[inline(never)]
    fn within_tables(
        &mut self,
        simd: S,
        prime: u32,
        weight: u32,
        polynomial: &mut Polynomial,
        monomials: &[u32],
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let multiplier = Multiplier::new(simd, prime);
                let sparse_degree = monomials[0].count_ones() as usize;
                let degree = polynomial.degree - sparse_degree;
                let (tables, length) = (
                    &mut self.tables[..PLACES.len()],
                    FIRST_OF_DEGREE[degree + 1],
                );
                for (lane, &monomial) in monomials.iter().enumerate() {
                    for (lanes, &residue) in
                        tables.iter_mut().zip(&polynomial.table(monomial)[..length])
                    {
                        lanes[lane % S::f64s::LEN] = residue.cast_signed().into();
                    }
                }
                for &[a, b] in &self.subtractions[degree] {
                    let b = tables[usize::from(b) % PLACES.len()];
                    tables[usize::from(a) % PLACES.len()] -= b;
                }
                for d in 0..=degree {
                    let doubled = f64::from(weight << (sparse_degree + d));
                    for lanes in &mut tables[FIRST_OF_DEGREE[d]..FIRST_OF_DEGREE[d + 1]] {
                        *lanes = multiplier.residue_bits(multiplier.reduce(*lanes * doubled));
                    }
                }
                for (lane, &monomial) in monomials.iter().enumerate() {
                    for (lanes, residue) in
                        tables.iter().zip(&mut polynomial.table(monomial)[..length])
                    {
                        *residue = lanes[lane % S::f64s::LEN].to_bits() as u32;
                    }
                }
            },
        );
    }
}
