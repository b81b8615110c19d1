//! `G` and `M` at the nodes of one pass.
//!
//! With the held angles fixed, each is a short cosine series along the free axis. Its
//! coefficients come in twos, for the held angles and for their mirror image. Summing the even
//! and the odd multiples apart gives the free axis's mirror image too.

use fearless_simd::{f64x2, prelude::*};
use seq_macro::seq;

use super::quadrature::{Pass, Quadrature};
use super::row_sets::{RowSet, RowSets, SHAPE_LIMIT, TRIPLES, TRIPLES_OF_PAIR};
use crate::sets::members;

/// More than any difference of two cells. A power of two makes the bounds checks free.
const MULTIPLES: usize = 64;
const EVEN: u64 = 0x5555_5555_5555_5555;

/// The mirror images that each vector of free angles is evaluated at.
pub const IMAGES: usize = 4;

pub struct Series<S: Simd> {
    simd: S,
    /// `cos(d t)` for each held axis.
    held: Vec<[f64x2<S>; MULTIPLES]>,
    /// `cos(d t)` for each vector of free angles.
    free: Vec<[S::f64s; MULTIPLES]>,
    /// For each shape, its sum over the ways to face the held axes.
    shapes: Vec<f64x2<S>>,
    /// All 0 between two series.
    coefficients: [f64x2<S>; MULTIPLES],
}

impl<S: Simd> Series<S> {
    #[inline(always)]
    pub fn new(simd: S, quadrature: &Quadrature, pass: &Pass, sets: &RowSets) -> Self {
        let zero = f64x2::splat(simd, 0.0);
        let both = |d, k| {
            f64x2::simd_from(
                simd,
                [k, quadrature.mirror(k)].map(|k| quadrature.cos(d, k)),
            )
        };
        let held: Vec<_> = pass
            .held
            .iter()
            .map(|&k| std::array::from_fn(|d| both(d, k)))
            .collect();
        let free = pass.free.chunks(S::f64s::LEN).map(|angles| {
            let cos = |d, lane| {
                angles
                    .get(lane)
                    .map_or(0.0, |&(k, _): &(u8, f64)| quadrature.cos(d, k))
            };
            std::array::from_fn(|d| S::f64s::from_fn(simd, |lane| cos(d, lane)))
        });
        let mut series = Self {
            simd,
            held,
            free: free.collect(),
            shapes: Vec::new(),
            coefficients: [zero; MULTIPLES],
        };
        let mut shapes = vec![zero; SHAPE_LIMIT];
        for (value, shape) in shapes[1..].iter_mut().zip(&sets.shapes) {
            let [a, b, c] = shape.map(usize::from);
            *value = match series.held.len() {
                2 => {
                    series.on_held(a, c)
                        + series.on_held(a + b, b + c)
                        + series.on_held(a + b + c, b)
                }
                _ => series.on_held(a, 0),
            };
        }
        series.shapes = shapes;
        series
    }

    /// The number of vectors that one series fills.
    pub fn planes(&self) -> usize {
        IMAGES * self.free.len()
    }

    /// Hands `G` of a set to `store`, plane by plane.
    #[inline(always)]
    pub fn row_set(&mut self, sets: &RowSets, set: RowSet, store: impl FnMut(usize, S::f64s)) {
        let shapes = &self.shapes[..SHAPE_LIMIT];
        for row in sets.rows(set) {
            let mut others = [shapes[0]; TRIPLES];
            seq!(TRIPLE in 0..35 {
                others[TRIPLE] = shapes[usize::from(row.shapes[TRIPLE]) % SHAPE_LIMIT];
            });
            seq!(PAIR in 0..21 {
                let [a, b, c, d, e] = TRIPLES_OF_PAIR[PAIR];
                let sum = (others[a] + others[b]) + (others[c] + others[d]) + others[e];
                self.coefficients[usize::from(row.differences[PAIR]) % MULTIPLES] += sum;
            });
        }
        self.evaluate(set.differences, store);
    }

    /// Hands `M` of a middle row's magnitudes to `store`, plane by plane.
    #[inline(always)]
    pub fn middle_row(&mut self, magnitudes: u32, store: impl FnMut(usize, S::f64s)) {
        for free in members(magnitudes) {
            let mut others = members(magnitudes ^ 1 << free).map(|m| m as usize);
            let (a, b) = (others.next().unwrap_or(0), others.next().unwrap_or(0));
            self.coefficients[free as usize] = self.on_held(a, b);
        }
        self.evaluate(magnitudes.into(), store);
    }

    /// The sum over the ways in which as many of these multiples as there are held axes face them.
    #[inline(always)]
    fn on_held(&self, a: usize, b: usize) -> f64x2<S> {
        match &self.held[..] {
            [first, second] => first[a] * second[b] + first[b] * second[a],
            [only] => only[a],
            _ => f64x2::splat(self.simd, 1.0),
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, multiples: u64, mut store: impl FnMut(usize, S::f64s)) {
        // Three vectors at a time is what sixteen registers can hold.
        let (threes, ones) = self.free.as_chunks::<3>();
        for (index, free) in threes.iter().enumerate() {
            self.evaluate_some(free, 3 * index, multiples, &mut store);
        }
        for (index, free) in ones.as_chunks::<1>().0.iter().enumerate() {
            self.evaluate_some(free, 3 * threes.len() + index, multiples, &mut store);
        }
        self.coefficients[..50].fill(f64x2::splat(self.simd, 0.0));
    }

    #[inline(always)]
    fn evaluate_some<const VECTORS: usize>(
        &self,
        free: &[[S::f64s; MULTIPLES]; VECTORS],
        first: usize,
        multiples: u64,
        store: &mut impl FnMut(usize, S::f64s),
    ) {
        let (even, odd) = (
            self.sum(free, multiples & EVEN),
            self.sum(free, multiples & !EVEN),
        );
        for vector in 0..VECTORS {
            for image in 0..2 {
                let plane = IMAGES * (first + vector) + 2 * image;
                store(plane, even[vector][image] + odd[vector][image]);
                store(plane + 1, even[vector][image] - odd[vector][image]);
            }
        }
    }

    #[inline(always)]
    fn sum<const VECTORS: usize>(
        &self,
        free: &[[S::f64s; MULTIPLES]; VECTORS],
        mut multiples: u64,
    ) -> [[S::f64s; 2]; VECTORS] {
        let mut sums = [[S::f64s::splat(self.simd, 0.0); 2]; VECTORS];
        while multiples != 0 {
            let d = multiples.trailing_zeros() as usize;
            multiples &= multiples - 1;
            for image in 0..2 {
                let coefficient = S::f64s::splat(self.simd, self.coefficients[d][image]);
                for vector in 0..VECTORS {
                    sums[vector][image] = free[vector][d].mul_add(coefficient, sums[vector][image]);
                }
            }
        }
        sums
    }
}
