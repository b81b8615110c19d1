//! An unbiased Monte Carlo estimate of the number of squares, as a check on the exact methods.
//!
//! Values are numbered from 0 here, so that v and n² − 1 − v lie opposite each other: a *couple*.
//! The h = ⌊n/2⌋ top rows, with h cells of the middle row if n is odd, take one value of each
//! couple and decide the square. One sample
//!
//! 1. deals the couples to those rows;
//! 2. draws for each top row one of the ways to pick its values with the right sum;
//! 3. draws orders for all rows but the last, and counts the orders of the last row that make
//!    the columns right. This step is repeated, since it is cheap and seldom finds any.
//!
//! Each draw multiplies the sample by the number of things that could have been drawn.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub use crate::math::sampling::Estimate;
use crate::{Error, Result};

/// How often a sample repeats its third step.
const ORDERINGS: u32 = 256;

/// Estimates one of the orders 3 to 8 from at least two samples. The seed decides the outcome.
///
/// ```
/// let estimate = counter_wasm::estimate::estimate(4, 2_000, 1)?;
/// assert!((estimate.value - 48.0).abs() < 4.0 * estimate.sigma);
/// # Ok::<(), counter_wasm::Error>(())
/// ```
pub fn estimate(order: u32, samples: u32, seed: u64) -> Result<Estimate> {
    if !crate::associative::FAMILY.orders().contains(&order) {
        return Err(Error::UnknownOrder {
            order,
            supported: "estimates are for orders 3 to 8",
        });
    }
    let mut sampler = Sampler::new(order as usize, seed);
    Ok(Estimate::of_samples(samples, || sampler.sample()))
}

struct Sampler {
    n: usize,
    /// The largest value.
    top: i32,
    /// The smaller value of each couple.
    couples: Vec<i32>,
    /// The number of deals, times the number of orders in step 3, over the 8 symmetries.
    scale: f64,
    rng: Pcg64Mcg,
}

impl Sampler {
    fn new(n: usize, seed: u64) -> Self {
        let factorial = |k: usize| (1..=k).map(|i| i as f64).product::<f64>();
        let couples = n * n / 2;
        // Dealing and ordering together arrange all couples, but for the order of the last row.
        let arrangements = factorial(couples) / factorial(n);
        let middle_picks = f64::from(1 << (couples % n));
        Self {
            n,
            top: (n * n - 1) as i32,
            couples: (0..couples as i32).collect(),
            scale: arrangements * middle_picks / 8.0,
            rng: Pcg64Mcg::seed_from_u64(seed),
        }
    }

    fn sample(&mut self) -> f64 {
        self.couples.shuffle(&mut self.rng);
        let mut cells = self.couples.clone();
        let (rows, middle) = cells.split_at_mut(self.n / 2 * self.n);
        let mut weight = self.scale;
        for row in rows.chunks_mut(self.n) {
            weight *= self.pick_values(row) as f64;
            if weight == 0.0 {
                return 0.0;
            }
        }
        let (last, others) = rows.split_at_mut(self.n);
        let last = last.iter().fold(0, |set, value| set | 1 << value);
        let squares: u32 = (0..ORDERINGS)
            .map(|_| {
                orders_with_differences(last, &self.draw_profile(others, middle)[..self.n / 2])
            })
            .sum();
        weight * f64::from(squares) / f64::from(ORDERINGS)
    }

    /// Turns a row's couples into values with the right sum, and says how many ways there were.
    fn pick_values(&mut self, row: &mut [i32]) -> usize {
        let top = self.top;
        let value =
            |picks: u32, i: usize, low: i32| if picks >> i & 1 == 1 { top - low } else { low };
        let sum = |picks: u32| -> i32 {
            row.iter()
                .enumerate()
                .map(|(i, &low)| value(picks, i, low))
                .sum()
        };
        let ways: Vec<u32> = (0..1 << self.n)
            .filter(|&picks| 2 * sum(picks) == self.n as i32 * top)
            .collect();
        if let Some(&picks) = ways.choose(&mut self.rng) {
            for (i, cell) in row.iter_mut().enumerate() {
                *cell = value(picks, i, *cell);
            }
        }
        ways.len()
    }

    /// Shuffles the rows, and returns how far they put each of the first h columns off its sum.
    fn draw_profile(&mut self, rows: &mut [i32], middle: &mut [i32]) -> [i32; 4] {
        let mut profile = [0; 4];
        for row in rows.chunks_mut(self.n) {
            row.shuffle(&mut self.rng);
            // Column j holds the row's cell j, and the opposite of its cell n − 1 − j.
            for j in 0..self.n / 2 {
                profile[j] += row[j] - row[self.n - 1 - j];
            }
        }
        middle.shuffle(&mut self.rng);
        for (excess, low) in profile.iter_mut().zip(middle) {
            let distance = self.top / 2 - *low;
            *excess += if self.rng.random() {
                distance
            } else {
                -distance
            };
        }
        profile
    }
}

/// In how many orders a set of values has these differences between its cells j and n − 1 − j.
/// Their signs do not matter, since the two cells can trade places.
fn orders_with_differences(values: u64, differences: &[i32]) -> u32 {
    let Some((difference, later)) = differences.split_first() else {
        return 1;
    };
    let gap = difference.unsigned_abs();
    if !(1..u64::BITS).contains(&gap) {
        return 0;
    }
    let mut lower_ends = values & values >> gap;
    let mut orders = 0;
    while lower_ends != 0 {
        let lower = 1 << lower_ends.trailing_zeros();
        lower_ends -= lower;
        orders += orders_with_differences(values - lower - (lower << gap), later);
    }
    orders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_totals_lie_within_four_sigma() {
        for (order, total) in [(3, 1.0), (4, 48.0), (5, 48_544.0), (7, 1.125_154e18)] {
            let Estimate { value, sigma } = estimate(order, 100_000, 1).unwrap();
            assert!(
                (value - total).abs() < 4.0 * sigma,
                "order {order}: {value} ± {sigma}"
            );
            assert!(sigma < 0.03 * total, "order {order}: {value} ± {sigma}");
        }
    }

    #[test]
    fn order_6_has_no_squares_to_find() {
        assert_eq!(estimate(6, 2_000, 1).unwrap().value, 0.0);
    }

    #[test]
    fn sigma_matches_the_scatter_between_seeds() {
        let parts: Vec<_> = (0..200)
            .map(|seed| estimate(5, 300, seed).unwrap())
            .collect();
        let joined = Estimate::mean_of(&parts);
        let scatter: f64 = parts
            .iter()
            .map(|part| (part.value - joined.value).powi(2))
            .sum();
        let ratio = (scatter / (199.0 * 200.0)).sqrt() / joined.sigma;
        assert!((0.8..1.2).contains(&ratio), "{ratio}");
    }

    #[test]
    fn other_orders_are_refused() {
        assert!(estimate(2, 10, 1).is_err() && estimate(9, 10, 1).is_err());
    }
}
