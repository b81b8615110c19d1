//! Published figures. They are shown beside our totals as checks, and never in their place.
//!
//! All are up to rotation and reflection. Those of associative squares come from Go Kato and
//! Shin-ichi Minato, "Enumeration of associative magic squares of order 7" (arXiv:1906.07461).

use std::ops::RangeInclusive;

use counter_wasm::count::{Check, Problem};

#[allow(deprecated)]
pub use crate::compat::{ORDER_7_DIVISOR, total, total_of};

/// A family, an order and its total.
const TOTALS: &[(&str, u32, u128)] = &[
    ("associative", 3, 1),
    ("associative", 4, 48),
    ("associative", 5, 48_544),
    ("associative", 6, 0),
    ("associative", 7, 1_125_154_039_419_854_784),
    ("semi-magic", 3, 9),
    ("semi-magic", 4, 68_688),
    ("semi-magic", 5, 579_043_051_200),
    // Artem Ripatti, arXiv:1807.02983.
    ("semi-magic", 6, 94_590_660_245_399_996_601_600),
    ("magic", 3, 1),
    ("magic", 4, 880),
    // Richard Schroeppel, 1973.
    ("magic", 5, 275_305_224),
];

/// The cut and the order that the paper's subtotals, and the interval that it quotes, are held against.
const THE_PAPERS_COUNT: (&str, u32) = ("pairs", 7);

/// The published number of a problem's squares, where there is one.
pub fn total_for(problem: &Problem) -> Option<u128> {
    let squares = (problem.family().name, problem.order());
    let row = TOTALS.iter().find(|row| (row.0, row.1) == squares);
    row.map(|row| row.2)
}

/// The subtotals that others have published, each with its IDs.
pub fn subtotals(problem: &Problem) -> &'static [(RangeInclusive<u32>, u128)] {
    match (problem.cut().name, problem.order()) {
        THE_PAPERS_COUNT => const { &ORDER_7_SUBTOTALS },
        _ => &[],
    }
}

pub(crate) fn checks(problem: &Problem) -> Vec<Check> {
    let interval = ((problem.cut().name, problem.order()) == THE_PAPERS_COUNT).then(|| {
        let strength = "catches a total that is off by more than 5 in 100,000";
        Check::published("Trump's 99% interval", ORDER_7_TRUMP_INTERVAL, strength)
    });
    let total = total_for(problem).map(|total| {
        let strength = "catches any false total, if the published one is right";
        Check::published("Published total", total..=total, strength)
    });
    interval.into_iter().chain(total).collect()
}

/// Walter Trump's 99% interval for order 7: (1.125151 ± 0.000051) · 10¹⁸.
pub const ORDER_7_TRUMP_INTERVAL: RangeInclusive<u128> =
    1_125_100_000_000_000_000..=1_125_202_000_000_000_000;

/// The paper's table of results: pair IDs of order 7, and their subtotal.
pub const ORDER_7_SUBTOTALS: [(RangeInclusive<u32>, u128); 16] = [
    (1..=50_000, 100_798_108_317_305_280),
    (50_001..=100_000, 91_535_720_218_951_104),
    (100_001..=150_000, 88_372_685_889_123_552),
    (150_001..=200_000, 83_733_351_186_221_856),
    (200_001..=250_000, 81_588_443_264_793_504),
    (250_001..=300_000, 79_361_704_382_078_592),
    (300_001..=350_000, 68_614_934_779_440_864),
    (350_001..=400_000, 60_333_826_371_280_992),
    (400_001..=450_000, 58_972_609_900_819_872),
    (450_001..=500_000, 56_989_665_917_916_192),
    (500_001..=550_000, 58_076_327_642_080_032),
    (550_001..=600_000, 58_605_580_160_376_480),
    (600_001..=650_000, 56_406_391_669_618_560),
    (650_001..=700_000, 56_103_389_221_682_304),
    (700_001..=750_000, 54_683_346_217_110_336),
    (750_001..=817_190, 70_977_954_281_055_264),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_subtotals_cover_all_pairs_and_add_up_to_the_total() {
        let ids = ORDER_7_SUBTOTALS.into_iter().flat_map(|(ids, _)| ids);
        assert!(ids.eq(1..=817_190));
        let sum: u128 = ORDER_7_SUBTOTALS.iter().map(|(_, subtotal)| subtotal).sum();
        assert!(TOTALS.contains(&("associative", 7, sum)));
        assert!(ORDER_7_TRUMP_INTERVAL.contains(&sum));
    }
}
