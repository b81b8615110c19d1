//! What a total is held against, by the server and by the commands alike.

use counter_wasm::Result;
use counter_wasm::count::{Check, Problem};

use crate::published;

const ESTIMATE_SAMPLES: u32 = 20_000;
const ESTIMATE_SEED: u64 = 1;

/// A check, as it is shown beside a total.
pub struct Applied {
    pub name: &'static str,
    pub expected: String,
    /// `None` until there is a total.
    pub passed: Option<bool>,
    /// Whether failing it stops acceptance. Published figures never do.
    pub decides: bool,
}

/// The checks on the total of all the units: its family's own, then those by published figures.
pub fn of(problem: &Problem) -> Vec<Check> {
    [problem.checks(), published::checks(problem)].concat()
}

/// What each of the problem's checks makes of a total.
pub fn apply(problem: &Problem, total: Option<u128>, estimate: Option<f64>) -> Vec<Applied> {
    let applied = |check: &Check| Applied {
        name: check.name,
        expected: check.expected(estimate),
        passed: total.map(|total| check.passes(total, estimate)),
        decides: check.decides,
    };
    of(problem).iter().map(applied).collect()
}

/// The estimate that the problem's total has to come near, if it has such a check. Takes seconds.
pub fn estimate(problem: &Problem) -> Result<Option<f64>> {
    let is_needed = problem.checks().iter().any(Check::needs_estimate);
    let draw = || problem.estimate(ESTIMATE_SAMPLES, ESTIMATE_SEED);
    Ok(is_needed.then(draw).transpose()?.map(|drawn| drawn.value))
}

#[cfg(test)]
mod tests {
    use counter_wasm::count::{Cut, Test};

    use super::*;

    /// An estimate that strayed as far as its check allows would refuse a true total.
    #[test]
    fn every_estimate_leaves_room_for_six_standard_errors() {
        for cut in Cut::all() {
            for problem in cut.orders.iter().map(|&order| cut.of_order(order).unwrap()) {
                for check in problem.checks() {
                    let Test::NearEstimate(factor) = check.test else {
                        continue;
                    };
                    let drawn = problem.estimate(ESTIMATE_SAMPLES, ESTIMATE_SEED).unwrap();
                    let room = (factor - 1.0) * drawn.value;
                    assert!(6.0 * drawn.sigma <= room, "{problem:?}: {drawn:?}");
                    let total = published::total_for(&problem);
                    assert!(total.is_none_or(|total| check.passes(total, Some(drawn.value))));
                }
            }
        }
    }
}
