//! Plain magic squares, whose rows, columns and two diagonals have the magic sum.
//! `docs/families.md` explains the units and both methods.

mod by_diagonals;
mod cells;
mod diagonals;
mod estimate;
mod lines;

use crate::count::{Campaign, Family};
use by_diagonals::DIAGONALS;
use diagonals::Magic;

pub static FAMILY: Family = Family {
    name: "magic",
    squares: "magic squares",
    definition: "In a magic square every row, every column and both diagonals have the same sum.",
    cuts: &[&DIAGONALS],
    campaigns: &[
        Campaign {
            story: "Bernard Frénicle de Bessy listed these squares by hand in the 17th century. \
                Counting them again is a quick test of the whole system.",
            audit_seconds: Some(0.0001),
            recount_seconds: Some(0.0001),
            ..Campaign::trial(
                "magic-4",
                &DIAGONALS,
                4,
                "The count of all 4 × 4 magic squares",
            )
        },
        Campaign {
            purpose: "Repeat a classic computer count, in minutes.",
            story: "Richard Schroeppel first counted these squares in 1973. We check his number.",
            audit_seconds: Some(1.0),
            recount_seconds: Some(0.04),
            ..Campaign::trial(
                "magic-5",
                &DIAGONALS,
                5,
                "The count of all 5 × 5 magic squares",
            )
        },
    ],
    has_seal: false,
    estimate_samples: 100_000,
    search: None,
    estimate: |order, samples, seed| Ok(estimate::estimate(Magic::new(order)?, samples, seed)),
};
