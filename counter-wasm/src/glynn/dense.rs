//! A polynomial's values at all the 0/1 points of its last few variables.
//!
//! The highest of them go across the lanes of a vector, and the others across vectors.

use fearless_simd::prelude::*;
use seq_macro::seq;

use super::polynomials::{DEGREE, Layout, colex_rank};

/// With this few variables, hardly a monomial is missing, so the sparse layout saves nothing.
pub const DENSE: usize = 11;

/// The number of vectors that the values fill.
pub const fn vectors<S: Simd>() -> usize {
    (1 << DENSE) / S::f64s::LEN
}

pub struct Dense {
    /// For each degree, the monomials of the variables across vectors, in colex order. To fill
    /// the last vector of a run, some name the spare vector past the end.
    monomials: Vec<Vec<u16>>,
    /// For each degree and lane, where that lane's run starts within its block.
    runs: [[usize; 8]; DEGREE + 1],
}

impl Dense {
    pub fn new<S: Simd>() -> Self {
        let (vectors, lanes) = (vectors::<S>(), S::f64s::LEN);
        let of_degree = |d| {
            let mut monomials: Vec<_> = (0..vectors as u16)
                .filter(|monomial| monomial.count_ones() == d)
                .collect();
            monomials.resize(monomials.len().next_multiple_of(lanes), vectors as u16);
            monomials
        };
        let run =
            |d: usize, lane: usize| colex_rank((lane % lanes * vectors) as u32 | ((1 << d) - 1));
        Self {
            monomials: (0..=vectors.ilog2()).map(of_degree).collect(),
            runs: std::array::from_fn(|d| std::array::from_fn(|lane| run(d, lane))),
        }
    }

    /// Fills `values`, which has one spare vector at its end.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &self,
        simd: S,
        polynomial: &Layout,
        array: &[f64],
        values: &mut [S::f64s],
    ) {
        let values = &mut values[..=vectors::<S>()];
        for (d, monomials) in self.monomials.iter().enumerate() {
            if d <= polynomial.degree {
                self.across_lanes(simd, polynomial, d, array, values);
            } else {
                for &monomial in monomials {
                    values[usize::from(monomial)] = S::f64s::splat(simd, 0.0);
                }
            }
        }
        // As many variables at a time as there are registers for.
        match S::f64s::LEN {
            8 => {
                across_vectors::<S, 16, 1>(values);
                across_vectors::<S, 16, 16>(values);
            }
            lanes => {
                across_vectors::<S, 8, 1>(values);
                across_vectors::<S, 8, 8>(values);
                match lanes {
                    4 => across_vectors::<S, 8, 64>(values),
                    _ => across_vectors::<S, 16, 64>(values),
                }
            }
        }
    }

    /// Turns one run for each lane into one vector for each monomial of degree `d`.
    #[inline(always)]
    fn across_lanes<S: Simd>(
        &self,
        simd: S,
        polynomial: &Layout,
        d: usize,
        array: &[f64],
        values: &mut [S::f64s],
    ) {
        let (lanes, monomials) = (S::f64s::LEN, &self.monomials[d]);
        let mut runs = [array; 8];
        for (lane, run) in runs.iter_mut().enumerate().take(lanes) {
            let degree = d + lane.count_ones() as usize;
            let start = if degree <= polynomial.degree {
                polynomial.starts[degree] + self.runs[d][lane]
            } else {
                0
            };
            *run = &array[start..][..monomials.len()];
        }
        for first in (0..monomials.len() / lanes).map(|chunk| chunk * lanes) {
            let mut square = [S::f64s::splat(simd, 0.0); 8];
            seq!(LANE in 0..8 {
                if LANE < lanes {
                    square[LANE] = S::f64s::from_slice(simd, &runs[LANE][first..first + lanes]);
                }
            });
            add_subsets::<S>(&mut square[..lanes]);
            // A perfect shuffle for each bit of a lane's number transposes the square.
            seq!(BIT in 0..3 {
                let before = square;
                seq!(ROW in 0..4 {
                    let (bit, row) = (BIT, ROW);
                    if 1 << bit < lanes && row < lanes / 2 {
                        let halves = before[row].interleave(before[row + lanes / 2]);
                        (square[2 * row], square[2 * row + 1]) = halves;
                    }
                });
            });
            for (&monomial, &vector) in monomials[first..first + lanes].iter().zip(&square) {
                values[usize::from(monomial)] = vector;
            }
        }
    }
}

/// Deals with the variables that tell apart `COUNT` vectors, `STRIDE` places from each other.
#[inline(always)]
fn across_vectors<S: Simd, const COUNT: usize, const STRIDE: usize>(values: &mut [S::f64s]) {
    for group in values
        .as_chunks_mut::<STRIDE>()
        .0
        .as_chunks_mut::<COUNT>()
        .0
    {
        #[expect(clippy::needless_range_loop, reason = "it is a place in every row")]
        for place in 0..STRIDE {
            let mut column = [group[0][place]; COUNT];
            seq!(ROW in 1..16 {
                if ROW < COUNT {
                    column[ROW % COUNT] = group[ROW % COUNT][place];
                }
            });
            add_subsets::<S>(&mut column);
            seq!(ROW in 1..16 {
                if ROW < COUNT {
                    group[ROW % COUNT][place] = column[ROW % COUNT];
                }
            });
        }
    }
}

/// Replaces each of at most 16 entries by the sum over the subsets of its index.
#[inline(always)]
fn add_subsets<S: Simd>(entries: &mut [S::f64s]) {
    seq!(BIT in 0..4 {
        seq!(INDEX in 1..16 {
            let (index, bit): (usize, usize) = (INDEX, 1 << BIT);
            if index < entries.len() && index & bit != 0 {
                entries[index] += entries[index ^ bit];
            }
        });
    });
}
