//! Semi-magic squares, whose rows and columns alone have the magic sum. `docs/families.md`
//! explains the pairs and both methods.

mod blocks;
mod bounds;
mod by_halves;
mod example;
mod histogram;
mod monte_carlo;
mod pair_by_pair;
mod vocabulary;

use crate::count::{Campaign, Family};
pub use bounds::most_squares;
pub use by_halves::{HALVES, divisor};
pub use vocabulary::upper_sets::SemiMagic;

pub static FAMILY: Family = Family {
    name: "semi-magic",
    squares: "semi-magic squares",
    definition: "In a semi-magic square only the rows and the columns have the magic sum.",
    cuts: &[&HALVES],
    campaigns: &[
        Campaign {
            audit_seconds: Some(0.03),
            recount_seconds: Some(0.004),
            ..Campaign::trial("semi-magic-5", &HALVES, 5, "The 5 × 5 semi-magic count")
        },
        Campaign {
            by_default: true,
            purpose: "Check a record that, as far as we know, has been counted only once.",
            story: "Artem Ripatti published this count in 2018, after about 50 months of processor \
                time. We know of no second count, and check his number by a different method.",
            audit_seconds: Some(24.0),
            recount_seconds: Some(0.7),
            ..Campaign::trial("semi-magic-6", &HALVES, 6, "The 6 × 6 semi-magic count")
        },
    ],
    has_seal: false,
    estimate_samples: 400_000,
    search: None,
    estimate: |order, samples, seed| Ok(monte_carlo::estimate(order as usize, samples, seed)),
};
