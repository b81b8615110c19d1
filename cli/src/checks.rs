//! What answers are held against before any command prints their total.
//!
//! Here every check decides, published figures too: a file that contradicts one is far more likely
//! damaged than a discovery. A server lets no published figure decide, since it is there to test them.

use anyhow::Result;
use counter_wasm::count::Problem;
use loshu_results::file::Answers;
use loshu_results::{checks, published};
use loshu_terminal::grouped;
use serde::Serialize;

#[derive(Serialize)]
pub struct Finding {
    pub passed: bool,
    /// What was found, and what it was compared with.
    pub message: String,
    /// Only what was asked for, so that it can be told without the false figure.
    #[serde(skip)]
    pub expected: String,
}

impl Finding {
    pub fn new(passed: bool, message: String) -> Self {
        let expected = message.clone();
        Self {
            passed,
            message,
            expected,
        }
    }

    pub fn equal(what: &str, found: u128, source: &str, expected: u128) -> Self {
        let passed = found == expected;
        let (found, expected) = (grouped(found), grouped(expected));
        Self {
            passed,
            message: if passed {
                format!("{what} is {found}, as {source} has it")
            } else {
                format!("{what} is {found}, but {source} has {expected}")
            },
            expected: format!("{what} is {expected} in {source}"),
        }
    }
}

/// Every check on a total or subtotal for which all the IDs are there.
pub fn of_totals(problem: &Problem, answers: &Answers) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (ids, subtotal) in published::subtotals(problem) {
        let what = format!("the subtotal of IDs {}-{}", ids.start(), ids.end());
        let found = answers.total_of(problem, ids.clone());
        findings.extend(found.map(|found| Finding::equal(&what, found, "the paper", *subtotal)));
    }
    let all = 1..=problem.last_id();
    if !all.clone().all(|id| answers.get(id).is_some()) {
        return Ok(findings);
    }
    let Some(total) = answers.total_of(problem, all) else {
        let message = "the answers contradict each other, so they have no total";
        findings.push(Finding::new(false, message.into()));
        return Ok(findings);
    };
    let estimate = checks::estimate(problem)?;
    let applied = checks::apply(problem, Some(total), estimate);
    findings.extend(applied.iter().map(|check| {
        let expected = format!("{}: expected {}", check.name, check.expected);
        Finding {
            passed: check.passed == Some(true),
            message: format!("{expected}, found {total}"),
            expected,
        }
    }));
    Ok(findings)
}
