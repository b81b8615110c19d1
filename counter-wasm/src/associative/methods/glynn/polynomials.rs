//! Multilinear polynomials of bounded degree, kept as *tables*.
//!
//! The [`DENSE`] lowest variables are *dense*, and the others *sparse*. Each monomial of the
//! sparse variables has a table: the polynomial in the dense variables that it is multiplied by.
//! A table lists its coefficients by degree. So one of a lower degree lines up with the start of one
//! of a higher degree, and adding them is a single loop. Within a degree, the monomials without
//! variable 0 come before those with it, each in colex order.

use fearless_simd::prelude::*;

use super::sums_u32::{add_once, subtract_once};
use crate::math::large_array::{LargeArray, zeros};
use crate::math::sets::binomial;

/// The highest degree.
pub const DEGREE: usize = 8;
/// With more, the values at their points would crowd the tables out of the second-level cache.
pub const DENSE: usize = 12;
/// Tables are filled with zeros up to a multiple of the widest vector.
pub const MOST_LANES: usize = 16;

/// Where each degree starts in a table.
pub const FIRST_OF_DEGREE: [usize; DENSE + 2] = {
    let (mut firsts, mut degree) = ([0; DENSE + 2], 0);
    while degree <= DENSE {
        firsts[degree + 1] = firsts[degree] + binomial(DENSE, degree);
        degree += 1;
    }
    firsts
};

/// The place in a table of each monomial of the dense variables.
pub static PLACES: [u16; 1 << DENSE] = {
    let (mut places, mut next, mut monomial) = ([0; 1 << DENSE], FIRST_OF_DEGREE, 0usize);
    while monomial < places.len() {
        let degree = monomial.count_ones() as usize;
        places[(monomial << 1 | monomial >> (DENSE - 1)) % (1 << DENSE)] = next[degree] as u16;
        next[degree] += 1;
        monomial += 1;
    }
    places
};

/// A polynomial whose coefficients are residues.
pub struct Polynomial {
    pub degree: usize,
    /// Where each sparse monomial's table starts, and where the last one ends.
    starts: Vec<u32>,
    coefficients: LargeArray,
    /// Room for [`Self::add_terms`].
    places: Vec<u32>,
}

impl Polynomial {
    /// The polynomial 0, with this many sparse variables.
    pub fn new(degree: usize, sparse: usize) -> Self {
        let lengths = (0..1u32 << sparse).map(|monomial| {
            let left = (degree + 1).saturating_sub(monomial.count_ones() as usize);
            FIRST_OF_DEGREE[left].next_multiple_of(MOST_LANES) as u32
        });
        // There is room to align the first table, and to read a table of any degree from within the last.
        let coefficients = zeros(lengths.clone().sum::<u32>() as usize + 2 * PLACES.len());
        let aligned = (coefficients.as_ptr().addr() / size_of::<u32>()).wrapping_neg() % MOST_LANES;
        let starts = lengths.chain([0]).scan(aligned as u32, |next, length| {
            Some(std::mem::replace(next, *next + length))
        });
        Self {
            degree,
            starts: starts.collect(),
            coefficients,
            places: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.coefficients.fill(0);
    }

    /// The number of sparse monomials, with or without a table.
    pub fn monomials(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The degree of a sparse monomial's table, if it has one.
    #[inline(always)]
    pub fn degree_of(&self, monomial: u32) -> Option<usize> {
        self.degree.checked_sub(monomial.count_ones() as usize)
    }

    /// A sparse monomial's table, and all that lies after it.
    #[inline(always)]
    pub fn table(&mut self, monomial: u32) -> &mut [u32] {
        &mut self.coefficients[self.starts[monomial as usize] as usize..]
    }

    /// Adds residues to the coefficients of monomials of all the variables.
    #[inline(always)]
    pub fn add_terms(
        &mut self,
        prime: u32,
        monomials: impl Iterator<Item = u32>,
        residues: impl Iterator<Item = u32>,
    ) {
        // Nearly every coefficient misses the cache. In a short loop of their own, the misses overlap.
        let place = |monomial: u32| {
            self.starts[monomial as usize >> DENSE]
                + u32::from(PLACES[monomial as usize % PLACES.len()])
        };
        self.places.clear();
        self.places.extend(monomials.map(place));
        let coefficients = &mut self.coefficients[..];
        for (&place, residue) in self.places.iter().zip(residues) {
            let sum = coefficients[place as usize] + residue;
            coefficients[place as usize] = sum.min(sum.wrapping_sub(prime));
        }
    }

    /// Adds the table of `multiple` to that of `monomial`, or subtracts it.
    #[inline(always)]
    pub fn add_table<S: Simd>(&mut self, prime: S::u32s, monomial: u32, multiple: u32, sign: Sign) {
        let [to, from, end] =
            [monomial, multiple, multiple + 1].map(|index| self.starts[index as usize] as usize);
        let (earlier, later) = self.coefficients.split_at_mut(from);
        let sums = earlier[to..][..end - from].as_chunks_mut::<MOST_LANES>().0;
        let lines = sums
            .iter_mut()
            .zip(later[..end - from].as_chunks::<MOST_LANES>().0);
        let load = |lanes: &[u32]| S::u32s::from_slice(prime.token(), lanes);
        macro_rules! each_vector {
            ($operation:ident) => {
                for (sums, terms) in lines {
                    let terms = terms.chunks_exact(S::u32s::LEN);
                    for (sum, term) in sums.chunks_exact_mut(S::u32s::LEN).zip(terms) {
                        $operation::<S>(load(sum), load(term), prime).store_slice(sum);
                    }
                }
            };
        }
        match sign {
            Sign::Plus => each_vector!(add_once),
            Sign::Minus => each_vector!(subtract_once),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}
