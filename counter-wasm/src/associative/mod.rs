//! Associative magic squares, in which opposite cells add up to n² + 1.

mod by_pairs;
mod by_residues;
pub mod checks;
pub mod methods;
pub mod seal;
mod terms;
pub mod vocabulary;

use crate::count::{Campaign, Cut, Family};
pub use by_pairs::PAIRS;
pub use by_residues::{FOLDED, RESIDUES};
use terms::TERMS;

pub static FAMILY: Family = Family {
    name: "associative",
    squares: "associative magic squares",
    definition: "A magic square is associative if any two cells that lie opposite across its centre have the same sum.",
    cuts: &[&PAIRS, &RESIDUES, &FOLDED, &TERMS],
    campaigns: &[
        Campaign::trial("order-4", &RESIDUES, 4, "The 4 × 4 count"),
        Campaign::trial("order-5", &PAIRS, 5, "The 5 × 5 count"),
        Campaign {
            by_default: true,
            purpose: "Check a published record, by a different method.",
            story: "Go Kato and Shin-ichi Minato published this count in 2019, after 222 days of \
                processor time. We check their number by a different method.",
            audit_seconds: Some(2.0),
            recount_seconds: Some(0.004),
            seal_seconds: Some(460.0),
            ..Campaign::trial("order-7", &PAIRS, 7, "The 7 × 7 count")
        },
        Campaign {
            story: "An open problem: we know of no exact count. It takes thousands of hours of \
                processor time, and comes in 40,861 terms that check themselves. The large terms \
                are first, so their running sum soon comes near the answer. That sum is an \
                estimate until the last term is in.",
            seal_seconds: Some(2e6),
            ..order_8("order-8-terms", &TERMS)
        },
        order_8("order-8", &RESIDUES),
        Campaign {
            superseded: true,
            ..order_8("order-8-folded", &FOLDED)
        },
        Campaign::trial("order-5-terms", &TERMS, 5, "The 5 × 5 count in terms"),
        Campaign {
            purpose: "A rehearsal of the 8 × 8 count, with a known answer.",
            story: "This number is known. Counting it in terms tests all that the 8 × 8 count \
                relies on.",
            audit_seconds: Some(0.01),
            recount_seconds: Some(0.01),
            seal_seconds: Some(460.0),
            ..Campaign::trial("order-7-terms", &TERMS, 7, "The 7 × 7 count in terms")
        },
    ],
    has_seal: true,
    estimate_samples: 4_000_000,
    search: Some(by_pairs::search),
    estimate: checks::estimate::estimate,
};

const fn order_8(name: &'static str, cut: &'static Cut) -> Campaign {
    Campaign {
        name,
        cut,
        order: 8,
        by_default: true,
        superseded: false,
        title: "The 8 × 8 count",
        purpose: "The open problem: help find a number that nobody knows.",
        story: "An open problem: we know of no exact count. It takes thousands of hours of processor \
        time, and no part of it gives a share of the answer. The number appears when the last \
        batch is in.",
        estimates: &[
            ("Walter Trump's published estimate", 2.52e27),
            ("Our own estimate", 1.82e27),
        ],
        audit_seconds: Some(1.0),
        recount_seconds: Some(1.0),
        seal_seconds: None,
    }
}
