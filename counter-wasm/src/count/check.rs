//! What a whole total is held against. The server and `loshu verify` apply the same checks.

use std::ops::RangeInclusive;

/// One check on a total.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// A heading.
    pub name: &'static str,
    /// What the total must satisfy.
    pub test: Test,
    /// What it is worth, as a phrase: which false totals it catches.
    pub strength: &'static str,
    /// Whether a server refuses a total that fails it. A published figure never decides there,
    /// since the count is meant to test that figure.
    pub decides: bool,
}

/// A condition on a total.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Test {
    /// It is within this factor of the family's Monte Carlo estimate.
    NearEstimate(f64),
    /// It is a multiple of this number.
    MultipleOf(u128),
    /// It lies in this range, which may hold only one number.
    Within(RangeInclusive<u128>),
}

impl Check {
    /// A comparison with figures that others have published.
    pub fn published(
        name: &'static str,
        range: RangeInclusive<u128>,
        strength: &'static str,
    ) -> Self {
        Self {
            name,
            test: Test::Within(range),
            strength,
            decides: false,
        }
    }

    pub(crate) fn near_estimate(factor: f64, strength: &'static str) -> Self {
        Self {
            name: "Monte Carlo estimate",
            test: Test::NearEstimate(factor),
            strength,
            decides: true,
        }
    }

    /// The scale of the counts already makes any total a multiple of half this divisor.
    pub(crate) fn even_sum(name: &'static str, divisor: u128) -> Self {
        Self {
            name,
            test: Test::MultipleOf(divisor),
            strength: "about one bit: half of all false totals pass",
            decides: true,
        }
    }

    /// Whether it needs [`Problem::estimate`](super::Problem::estimate), which takes seconds.
    pub fn needs_estimate(&self) -> bool {
        matches!(self.test, Test::NearEstimate(_))
    }

    /// Whether `total` passes. Without an estimate, a check that needs one fails.
    pub fn passes(&self, total: u128, estimate: Option<f64>) -> bool {
        match &self.test {
            Test::NearEstimate(factor) => estimate
                .is_some_and(|value| (value / factor..=value * factor).contains(&(total as f64))),
            Test::MultipleOf(divisor) => total.is_multiple_of(*divisor),
            Test::Within(range) => range.contains(&total),
        }
    }

    /// What it asks for, in words.
    pub fn expected(&self, estimate: Option<f64>) -> String {
        match &self.test {
            Test::NearEstimate(factor) => {
                let figure = estimate.map_or("our estimate".into(), |value| format!("{value:.3e}"));
                format!("within a factor of {factor} of {figure}")
            }
            Test::MultipleOf(divisor) => format!("a multiple of {divisor}"),
            Test::Within(range) if range.start() == range.end() => range.start().to_string(),
            Test::Within(range) => format!("{} to {}", range.start(), range.end()),
        }
    }
}
