//! The coefficient of `x₁ ⋯ x_V` in `f^h`, or in `f^h · M`, by Glynn's formula:
//!
//! ```text
//! coefficient = the mean over x in {±1}^V of  x₁ ⋯ x_V · f(x)^h
//! ```
//!
//! The two highest variables are pinned. Negating all the others changes no term, so the next is
//! fixed at 1. In an odd order neither does negating those of odd magnitude, which fixes one more.
//! The *free* rest is written as `x = 2y - 1`, because setting `y = 0` costs nothing.

use fearless_simd::prelude::*;

use super::dense::{DENSE, Dense, vectors};
use super::field::Field;
use super::modular::{inverse, power};
use super::pinned::{self, Jet};
use super::polynomials::{CHOOSE, Layout, ZEROS, colex_rank};

const PINNED: usize = 2;
/// With more variables than this, a polynomial is changed in place and changed back.
const COPIED: usize = 23;
/// One step visits 2^this points.
const STEP: usize = 20;

/// Which factor of the product a term belongs to.
#[derive(Clone, Copy)]
pub enum Factor {
    Rows = 0,
    MiddleRow = 1,
}

pub struct Extraction<S: Simd> {
    simd: S,
    order: usize,
    prime: u32,
    free: usize,
    /// The free variables, and for a small order unused ones up to [`DENSE`].
    variables: usize,
    array: Vec<f64>,
    /// The polynomials, four for each factor, with 0, 1, 2, … of their highest variables set.
    levels: Vec<Vec<Layout>>,
    /// Room for each level's polynomials when its variable is 1, unless they stay in place.
    spares: Vec<Option<Vec<Layout>>>,
    dense: Dense,
    values: Vec<S::f64s>,
    shifts_done: usize,
    /// The sparse variables' values, as the bits of a number that counts up.
    point: u32,
    sum: S::f64s,
}

impl<S: Simd> Extraction<S> {
    /// Takes the memory for one order: 135 MB for order 8.
    pub fn new(simd: S, order: usize) -> Self {
        let free = order * order / 2 - PINNED - 1 - order % 2;
        let variables = free.max(DENSE);
        let factors = [order, order / 2].into_iter().take(1 + order % 2);
        let degrees: Vec<_> = factors
            .flat_map(|degree| [0, 1, 1, 2].map(|pins| degree.saturating_sub(pins)))
            .collect();
        let mut end = ZEROS;
        let mut allot = |lower: usize, variables| {
            degrees
                .iter()
                .map(|degree| Layout::allot(degree.saturating_sub(lower), variables, &mut end))
                .collect::<Vec<_>>()
        };
        let levels = vec![allot(0, variables); variables - DENSE + 1];
        let spares = (DENSE..variables)
            .rev()
            .map(|remaining| (remaining <= COPIED).then(|| allot(1, remaining)))
            .collect();
        let zero = S::f64s::splat(simd, 0.0);
        let (array, values) = (
            vec![0.0; end + ZEROS],
            vec![zero; degrees.len() * (vectors::<S>() + 1)],
        );
        let dense = Dense::new::<S>();
        Self {
            simd,
            order,
            prime: 0,
            free,
            variables,
            array,
            levels,
            spares,
            dense,
            values,
            shifts_done: 0,
            point: 0,
            sum: zero,
        }
    }

    /// Starts again, from polynomials that are 0.
    pub fn reset(&mut self, prime: u32) {
        self.array.fill(0.0);
        (self.prime, self.shifts_done, self.point) = (prime, 0, 0);
        self.sum = S::f64s::splat(self.simd, 0.0);
    }

    /// Adds a term, before the first step. The factors must be homogeneous, and in an odd order
    /// every monomial's magnitudes must have an even sum.
    #[inline(always)]
    pub fn add_term(&mut self, factor: Factor, monomial: u32, coefficient: u64) {
        let pins = monomial as usize >> (self.order * self.order / 2 - PINNED);
        let free = monomial & ((1 << self.free) - 1);
        let polynomial = &self.levels[0][4 * factor as usize + pins];
        let place = polynomial.starts[free.count_ones() as usize] + colex_rank(free);
        self.array[place] += (coefficient % u64::from(self.prime)) as u32 as f64;
    }

    /// Works for a moment. Returns the coefficient once it is known, and until then `Err` with
    /// the share of the points that has been visited.
    pub fn step(&mut self) -> std::ops::ControlFlow<u64, f64> {
        let points = 1 << (self.variables - DENSE);
        if self.shifts_done < self.variables {
            self.shift();
        } else {
            let end = points.min(self.point + (1 << (STEP - DENSE)));
            self.visit_up_to(end);
        }
        if self.point < points {
            return std::ops::ControlFlow::Continue(f64::from(self.point) / f64::from(points));
        }
        std::ops::ControlFlow::Break(self.coefficient())
    }

    /// One variable's worth of `x = z - 1`, and after the last `z = 2y`. No sum here or later has
    /// more terms than there are rows, 2^24, each below 2^26: they are exact without reducing.
    #[inline(never)]
    fn shift(&mut self) {
        self.shifts_done += 1;
        let remaining = self.variables - self.shifts_done;
        for polynomial in &self.levels[0] {
            polynomial.shift(remaining, &mut self.array);
        }
        if remaining == 0 {
            self.simd.vectorize(
                #[inline(always)]
                || self.scale(),
            );
        }
    }

    #[inline(always)]
    fn scale(&mut self) {
        let field = Field::new(self.simd, self.prime);
        let prime = u64::from(self.prime);
        for (index, polynomial) in self.levels[0].iter().enumerate() {
            // `pinned::odd_order` wants the middle row's last polynomial divided by `h`.
            let divisor = if index == 7 { self.order as u64 / 2 } else { 1 };
            for d in 0..=polynomial.degree {
                let factor = ((inverse(divisor, prime) << d) % prime) as f64;
                let length = CHOOSE[d][self.variables].next_multiple_of(S::f64s::LEN);
                for chunk in
                    self.array[polynomial.starts[d]..][..length].chunks_exact_mut(S::f64s::LEN)
                {
                    field
                        .reduce(field.reduce(S::f64s::from_slice(self.simd, chunk)) * factor)
                        .store_slice(chunk);
                }
            }
        }
    }

    fn visit_up_to(&mut self, end: u32) {
        for point in self.point..end {
            self.set_sparse_variables(point);
            self.evaluate_dense_variables();
            self.add_products(point);
        }
        self.point = end;
    }

    /// From the previous point, one variable turns to 1 and all the lower ones return to 0.
    #[inline(never)]
    fn set_sparse_variables(&mut self, point: u32) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let sparse = self.variables - DENSE;
                let changed = if point == 0 {
                    0
                } else {
                    sparse - point.trailing_zeros() as usize
                };
                let remaining = |level: usize| self.variables - level;
                if point > 0 {
                    let (before, after) = self.levels.split_at_mut(changed);
                    let parents = &before[changed - 1];
                    for level in (changed + 1..=sparse)
                        .rev()
                        .filter(|level| self.spares[level - 1].is_none())
                    {
                        parents.iter().for_each(
                            #[inline(always)]
                            |parent| parent.add_b(-1.0, remaining(level), &mut self.array),
                        );
                    }
                    for (index, (parent, child)) in parents.iter().zip(&mut after[0]).enumerate() {
                        match &self.spares[changed - 1] {
                            Some(spares) => {
                                *child = parent.at_one(
                                    self.simd,
                                    remaining(changed),
                                    &spares[index],
                                    &mut self.array,
                                )
                            }
                            None => parent.add_b(1.0, remaining(changed), &mut self.array),
                        }
                    }
                }
                let (set, lower) = self.levels.split_at_mut(changed + 1);
                lower
                    .iter_mut()
                    .for_each(|level| level.copy_from_slice(&set[changed]));
            },
        );
    }

    #[inline(never)]
    fn evaluate_dense_variables(&mut self) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let polynomials = &self.levels[self.variables - DENSE];
                for (polynomial, values) in polynomials
                    .iter()
                    .zip(self.values.chunks_mut(vectors::<S>() + 1))
                {
                    self.dense
                        .evaluate(self.simd, polynomial, &self.array, values);
                }
            },
        );
    }

    #[inline(never)]
    fn add_products(&mut self, point: u32) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let field = Field::new(self.simd, self.prime);
                let (h, length) = (self.order / 2, vectors::<S>());
                let values: [&[S::f64s]; 8] = std::array::from_fn(|index| {
                    &self.values[index * (length + 1) % self.values.len()..][..length]
                });
                macro_rules! jet {
                    ($first:literal, $place:expr) => {{
                        let jet: Jet<S> = [
                            field.reduce(values[$first][$place]),
                            field.reduce(values[$first + 1][$place]),
                            field.reduce(values[$first + 2][$place]),
                            field.reduce(values[$first + 3][$place]),
                        ];
                        jet
                    }};
                }
                // The free variables that go across vectors; setting an unused one adds no points.
                let places = length.min(1 << self.free);
                let sum = match self.order {
                    8 => signed_sum(
                        field,
                        length,
                        #[inline(always)]
                        |place| pinned::even_order(field, 4, jet!(0, place)),
                    ),
                    4 | 6 => signed_sum(
                        field,
                        places,
                        #[inline(always)]
                        |place| pinned::even_order(field, h, jet!(0, place)),
                    ),
                    _ => signed_sum(
                        field,
                        places,
                        #[inline(always)]
                        |place| pinned::odd_order(field, h, jet!(0, place), jet!(4, place)),
                    ),
                };
                self.sum = field.reduce(self.sum + sum * sign(point as usize));
            },
        );
    }

    fn coefficient(&self) -> u64 {
        let prime = u64::from(self.prime);
        let lanes = self
            .sum
            .as_slice()
            .iter()
            .enumerate()
            .filter(|(lane, _)| lane * vectors::<S>() < 1 << self.free);
        // Each `y` that is 0 stands for an `x` of -1.
        let sum: f64 = lanes
            .map(|(lane, sum)| sum * sign(lane) * sign((1 << self.free) - 1))
            .sum();
        let scale = inverse(power(2, self.free as u64, prime), prime) * (self.order as u64 / 2);
        (sum as i64).rem_euclid(prime as i64) as u64 * (scale % prime) % prime
    }
}

/// -1 for each bit that is set.
#[inline(always)]
fn sign(bits: usize) -> f64 {
    if bits.count_ones().is_multiple_of(2) {
        1.0
    } else {
        -1.0
    }
}

/// `Σ sign(place) · term(place)`, reduced, for 1 or a multiple of 4 `places`.
#[inline(always)]
fn signed_sum<S: Simd>(field: Field<S>, places: usize, term: impl Fn(usize) -> S::f64s) -> S::f64s {
    if places == 1 {
        return field.reduce(term(0));
    }
    let mut sum = field.splat(0.0);
    for first in (0..places / 4).map(|four| 4 * four) {
        let four = (term(first) - term(first + 1)) - (term(first + 2) - term(first + 3));
        sum = field.reduce(four).mul_add(field.splat(sign(first)), sum);
    }
    field.reduce(sum)
}
