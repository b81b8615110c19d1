//! An unbiased Monte Carlo estimate, which knows nothing of units or of canonical squares.
//!
//! A sample fills both diagonals at random, counts the squares that have them, and multiplies by
//! the number of things that could have been drawn.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::cells::Filler;
use super::diagonals::{Diagonals, Magic};
use crate::math::sampling::Estimate;

pub fn estimate(magic: Magic, samples: u32, seed: u64) -> Estimate {
    let (mut rng, mut filler) = (Pcg64Mcg::seed_from_u64(seed), Filler::new(magic));
    let series = magic.all_series();
    // At order 3 few pairs of series have a square, and at order 4 few of their orders have.
    let (rounds, tries) = match magic.order {
        3 => (4, 16),
        4 => (1, 128),
        _ => (1, 1),
    };
    let mut round = || {
        let main = *series.choose(&mut rng).expect("every order has series");
        let mut partners = series.to_vec();
        partners.retain(|&other| magic.can_cross(main, other));
        let other = *partners
            .choose(&mut rng)
            .expect("every series has a partner");
        let orders = [magic.orders(main, other), magic.orders(other, main)];
        let mut squares = 0;
        for _ in 0..tries {
            let [main, other] = orders
                .each_ref()
                .map(|all| all.choose(&mut rng).expect("a set has an order"));
            filler.complete(Diagonals { main, other }, &mut |_| squares += 1);
        }
        let draws = series.len() * partners.len() * orders[0].len().pow(2);
        f64::from(squares) / f64::from(tries) * draws as f64 / 8.0
    };
    let sample = || (0..rounds).map(|_| round()).sum::<f64>() / f64::from(rounds);
    Estimate::of_samples(samples, sample)
}
