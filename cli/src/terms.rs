//! Checks that terms fit, and keeps the running sum of the first ones.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use counter_wasm::count::{Family, Problem, Terms};
use loshu_results::file::Answers;
use loshu_terminal::grouped;

/// The family's squares of this order, by the cut that has terms.
pub fn problem_with_terms(family: &Family, order: u32) -> Result<Problem> {
    let mut problems = family.cuts.iter().flat_map(|cut| cut.of_order(order));
    let found = problems.find(|problem| problem.terms().is_some());
    found.with_context(|| format!("{} of order {order} have no terms", family.squares))
}

/// The IDs of some whole terms.
pub fn ids_of(terms: &dyn Terms, numbers: RangeInclusive<u32>) -> Result<RangeInclusive<u32>> {
    let ((first, last), count) = (numbers.into_inner(), terms.count());
    ensure!(
        last <= count,
        "term {last} does not exist: the terms run from 1 to {count}"
    );
    Ok(*terms.ids(first).start()..=*terms.ids(last).end())
}

/// A number that may be negative, with commas between its thousands.
pub fn signed(number: i128) -> String {
    let sign = if number < 0 { "-" } else { "" };
    format!("{sign}{}", grouped(number.unsigned_abs()))
}

/// A term whose answers do not fit.
#[derive(Debug, thiserror::Error)]
#[error("term {term} (IDs {}-{}) does not fit", ids.start(), ids.end())]
pub struct Misfit {
    pub term: u32,
    pub ids: RangeInclusive<u32>,
}

/// Terms, as they are checked in ascending order.
pub struct TermChecker<'a> {
    pub terms: &'a dyn Terms,
    /// Those that have been found to fit, with their values.
    pub fitting: Vec<(u32, i128)>,
    /// How many first terms the running sum covers.
    pub summed: u32,
    weighted_sum: i128,
}

impl<'a> TermChecker<'a> {
    pub fn of(problem: &'a Problem) -> Option<Self> {
        Some(Self {
            terms: problem.terms()?,
            fitting: Vec::new(),
            summed: 0,
            weighted_sum: 0,
        })
    }

    /// Checks a term if all its answers are there, and returns whether they are.
    pub fn check(&mut self, term: u32, answers: &Answers) -> Result<bool, Misfit> {
        let ids = self.terms.ids(term);
        let Some(answers) = answers.of(ids.clone()) else {
            return Ok(false);
        };
        let value = self.terms.value(term, &answers);
        let value = value.ok_or(Misfit { term, ids })?;
        self.fitting.push((term, value));
        let weighted = value.checked_mul(self.terms.weight(term).into());
        if term == self.summed + 1
            && let Some(sum) = weighted.and_then(|more| self.weighted_sum.checked_add(more))
        {
            (self.summed, self.weighted_sum) = (term, sum);
        }
        Ok(true)
    }

    /// `None` without term 1.
    pub fn running_sum(&self) -> Option<i128> {
        (self.summed > 0).then(|| self.terms.running_sum(self.weighted_sum))
    }

    /// Which terms fit, if any were whole, and their running sum.
    pub fn summary(&self) -> Option<String> {
        let fit = match self.fitting[..] {
            [] => return None,
            [(term, value)] => format!("term {term} fits, with the value {}", signed(value)),
            [(first, _), .., (last, _)] => format!("terms {first}-{last} fit"),
        };
        let no_sum = || "A running sum needs all earlier terms".into();
        Some(format!("{fit}. {}", self.estimate().unwrap_or_else(no_sum)))
    }

    /// The running sum as a sentence, unless it is the total: that is told once it is checked.
    pub fn estimate(&self) -> Option<String> {
        let (summed, count) = (self.summed, self.terms.count());
        let sum = signed(self.running_sum().filter(|_| summed < count)?);
        Some(format!(
            "The running sum up to term {summed} of {} is {sum}, which is only an estimate",
            grouped(count)
        ))
    }
}
