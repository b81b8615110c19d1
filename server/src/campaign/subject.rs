//! What a campaign counts. This is all that the server knows of squares.

use std::ops::RangeInclusive;

use anyhow::Context;
use counter_wasm::count::Problem;
pub use loshu_results::checks::Applied as Check;
use loshu_results::{checks, published};
use serde::Deserialize;

use super::{all_names, describe};
use crate::compat::campaign::ReleasedProblem;
use crate::error::{Error, Result};
use crate::trust::acceptance::Outcome;

#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Problem")]
pub struct Subject(Problem, pub(crate) ReleasedProblem);

impl From<Problem> for Subject {
    fn from(problem: Problem) -> Self {
        Self(problem, ReleasedProblem::default())
    }
}

impl Subject {
    pub fn named(name: &str) -> anyhow::Result<Self> {
        let description = describe(name).with_context(|| {
            let names = all_names().join(", ");
            format!("there is no campaign {name:?}; choose from {names}")
        })?;
        Ok(description.problem()?.into())
    }

    pub fn as_problem(&self) -> &Problem {
        &self.0
    }

    pub fn to_json(&self) -> serde_json::Value {
        serde_json::to_value(&self.0).expect("a problem is plain data")
    }

    pub fn all_ids(&self) -> RangeInclusive<u32> {
        1..=self.0.last_id()
    }

    pub fn unit_credit(&self) -> i64 {
        self.0.unit_weight() as i64
    }

    /// False for a unit whose answer is known without counting.
    pub fn is_live(&self, unit: u32) -> bool {
        self.0.is_live(unit)
    }

    pub fn check_answer(&self, unit: u32, answer: u64) -> Result<()> {
        let checked = self.0.check_answer(unit, answer);
        checked.map_err(|error| Error::Invalid(error.to_string()))
    }

    /// Whether the two have the same total, by whatever units.
    pub fn counts_the_same_as(&self, other: &Self) -> bool {
        let squares = |Self(problem, _): &Self| (problem.family().name, problem.order());
        squares(self) == squares(other)
    }

    /// Whether it goes to clients that do not say what they can count.
    pub fn is_offered_unasked(&self) -> bool {
        self.0.cut().offered_unasked
    }

    /// Whether an answer is public once its batch is confirmed, before the campaign is accepted.
    pub fn publishes_early(&self) -> bool {
        self.has_subtotals()
    }

    /// Whether some of the units have a subtotal.
    pub fn has_subtotals(&self) -> bool {
        self.0.cut().has_subtotals
    }

    pub fn published_subtotals(&self) -> &'static [(RangeInclusive<u32>, u128)] {
        published::subtotals(&self.0)
    }

    /// Puts what all the units add up to through the campaign's own checks.
    pub fn assess(&self, total: Option<u128>) -> Result<Outcome> {
        let estimate = checks::estimate(&self.0)?;
        let holds = |check: &Check| !check.decides || check.passed == Some(true);
        let passed = total.is_some() && self.checks(total, estimate).iter().all(holds);
        Ok(Outcome {
            total,
            estimate,
            passed,
        })
    }

    /// The checks on the total of all the units.
    pub fn checks(&self, total: Option<u128>, estimate: Option<f64>) -> Vec<Check> {
        checks::apply(&self.0, total, estimate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(name: &str, total: Option<u128>) -> bool {
        Subject::named(name).unwrap().assess(total).unwrap().passed
    }

    #[test]
    fn order_7_has_to_be_a_multiple_of_576_and_need_not_be_the_published_total() {
        assert!(passes("order-7", Some(576 * 1001)));
        assert!(!passes("order-7", Some(288 * 1001)));
    }

    #[test]
    fn residues_have_to_come_near_the_estimate() {
        for (total, near) in [(0, false), (4, false), (6, true), (400, true), (600, false)] {
            assert_eq!(passes("order-4", Some(total)), near, "{total}");
        }
        assert!(!passes("order-4", None));
    }
}
