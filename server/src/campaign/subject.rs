//! What a campaign counts. This is all that the server knows of squares.

use std::ops::RangeInclusive;

use counter_wasm::{Problem, estimate};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::published;
use crate::trust::acceptance::Outcome;
use crate::trust::audit::AuditRate;

/// The campaigns that a server can run.
pub const NAMES: [&str; 4] = ["order-4", "order-5", "order-7", "order-8"];

/// One bad residue scrambles a total by many orders of magnitude; sampling misses by far less.
const ESTIMATE_TOLERANCE: f64 = 10.0;
const ESTIMATE_SAMPLES: u32 = 20_000;
const ESTIMATE_SEED: u64 = 1;

#[derive(Clone, Debug, Deserialize)]
pub struct Subject(pub(crate) Problem);

/// A comparison that the admin sees beside a total.
pub struct Check {
    pub name: &'static str,
    pub expected: String,
    /// `None` until there is a total.
    pub passed: Option<bool>,
    /// Whether failing it stops acceptance. Published figures never do.
    pub decides: bool,
}

impl Subject {
    pub fn named(name: &str) -> anyhow::Result<Self> {
        Ok(Self(match name {
            "order-4" => Problem::residues(4)?,
            "order-5" => Problem::pairs(5)?,
            "order-7" => Problem::pairs(7)?,
            "order-8" => Problem::residues(8)?,
            _ => anyhow::bail!(
                "there is no campaign {name:?}; choose from {}",
                NAMES.join(", ")
            ),
        }))
    }

    pub fn problem(&self) -> &Problem {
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

    fn is_by_pairs(&self) -> bool {
        matches!(self.0, Problem::Pairs(_))
    }

    /// Whether it goes to clients that do not say what they can count.
    pub fn is_offered_unasked(&self) -> bool {
        self.is_by_pairs()
    }

    /// Whether an answer is public once its batch is confirmed, before the campaign is accepted.
    pub fn publishes_early(&self) -> bool {
        self.is_by_pairs()
    }

    /// Whether some of the units have a subtotal.
    pub fn has_subtotals(&self) -> bool {
        self.is_by_pairs()
    }

    pub fn default_audit_rate(&self) -> AuditRate {
        if self.is_by_pairs() {
            AuditRate::Share(1.0)
        } else {
            AuditRate::KeepUp
        }
    }

    pub fn published_subtotals(&self) -> &'static [(RangeInclusive<u32>, u128)] {
        const ORDER_7: &[(RangeInclusive<u32>, u128)] = &published::ORDER_7_SUBTOTALS;
        if self.is_order_7_by_pairs() {
            ORDER_7
        } else {
            &[]
        }
    }

    fn is_order_7_by_pairs(&self) -> bool {
        self.is_by_pairs() && self.0.order() == 7
    }

    /// Puts what all the units add up to through the campaign's own checks.
    pub fn assess(&self, total: Option<u128>) -> Result<Outcome> {
        let estimate = || estimate::estimate(self.0.order(), ESTIMATE_SAMPLES, ESTIMATE_SEED);
        let estimate = (!self.is_by_pairs()).then(estimate).transpose()?;
        let estimate = estimate.map(|estimate| estimate.value);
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
        let mut checks = Vec::new();
        let mut add = |name, expected, decides, test: &dyn Fn(u128) -> bool| {
            checks.push(Check {
                name,
                expected,
                passed: total.map(test),
                decides,
            });
        };
        if !self.is_by_pairs() {
            let figure = estimate.map_or("our estimate".into(), |value| format!("{value:.3e}"));
            let expected = format!("within a factor of {ESTIMATE_TOLERANCE} of {figure}");
            let band =
                estimate.map(|value| value / ESTIMATE_TOLERANCE..=value * ESTIMATE_TOLERANCE);
            add("Monte Carlo estimate", expected, true, &|total| {
                band.as_ref()
                    .is_some_and(|band| band.contains(&(total as f64)))
            });
        }
        if self.is_order_7_by_pairs() {
            let divisor = published::ORDER_7_DIVISOR;
            let expected = format!("a multiple of {divisor}");
            add("Multiple of 576", expected, true, &|total| {
                total % divisor == 0
            });
            let interval = published::ORDER_7_TRUMP_INTERVAL;
            let expected = format!("{} to {}", interval.start(), interval.end());
            add("Trump's 99% interval", expected, false, &|total| {
                interval.contains(&total)
            });
        }
        if let Some(figure) = published::total(self.0.order()) {
            add("Published total", figure.to_string(), false, &|total| {
                total == figure
            });
        }
        checks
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

    #[test]
    fn the_estimate_of_order_8_is_far_steadier_than_the_check_needs() {
        let outcome = Subject::named("order-8").unwrap().assess(None).unwrap();
        let other = estimate::estimate(8, ESTIMATE_SAMPLES, ESTIMATE_SEED + 1).unwrap();
        let ratio = outcome.estimate.unwrap() / other.value;
        assert!((0.5..2.0).contains(&ratio), "{ratio}");
    }
}
