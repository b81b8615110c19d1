//! What the joined answers are held against: published figures, and a count of our own.

use std::num::NonZeroUsize;

use anyhow::Result;
use counter_wasm::Problem;
use counter_wasm::estimate::estimate;
use rand::seq::IteratorRandom;
use serde::Serialize;

use crate::results::Evidence;
use crate::terminal::grouped;
use crate::{counting, published};

#[derive(Serialize)]
pub struct Check {
    pub passed: bool,
    /// What was found, and what it was compared with.
    pub message: String,
}

impl Check {
    fn equal(what: &str, found: u128, source: &str, expected: u128) -> Self {
        let passed = found == expected;
        let message = if passed {
            format!("{what} is {}, as {source} has it", grouped(found))
        } else {
            format!(
                "{what} is {}, but {source} has {}",
                grouped(found),
                grouped(expected)
            )
        };
        Self { passed, message }
    }

    fn is(passed: bool, property: &str) -> Self {
        let verb = if passed { "is" } else { "is not" };
        Self {
            passed,
            message: format!("the total {verb} {property}"),
        }
    }
}

/// Every check on a total or subtotal for which all the IDs are there.
pub fn of_totals(evidence: &Evidence) -> Result<Vec<Check>> {
    let problem = &evidence.problem;
    let order = problem.order();
    let mut checks = Vec::new();
    if order == 7 && matches!(problem, Problem::Pairs(_)) {
        for (ids, subtotal) in published::ORDER_7_SUBTOTALS {
            let what = format!("the subtotal of IDs {}-{}", ids.start(), ids.end());
            let found = evidence.total_of(ids);
            checks.extend(found.map(|found| Check::equal(&what, found, "the paper", subtotal)));
        }
    }
    let Some(total) = evidence.total_of(1..=problem.last_id()) else {
        return Ok(checks);
    };
    checks.push(match published::total(order) {
        Some(expected) => Check::equal("the total", total, "the paper", expected),
        None => near_estimate(order, total)?,
    });
    if order == 7 {
        let divisor = published::ORDER_7_DIVISOR;
        checks.push(Check::is(
            total % divisor == 0,
            &format!("a multiple of {divisor}"),
        ));
        checks.push(Check::is(
            published::ORDER_7_TRUMP_INTERVAL.contains(&total),
            "in Trump's 99% interval",
        ));
    }
    Ok(checks)
}

/// One wrong residue scrambles the total, almost surely to something far too large.
fn near_estimate(order: u32, total: u128) -> Result<Check> {
    let estimate = estimate(order, 20_000, 1)?.value;
    let is_near = (estimate / 10.0..=estimate * 10.0).contains(&(total as f64));
    Ok(Check::is(
        is_near,
        &format!("within ten times our estimate of {estimate:.1e}"),
    ))
}

/// Counts up to `how_many` random units again, of those that are not 0 by parity.
pub fn by_recount(evidence: &Evidence, how_many: u32, threads: NonZeroUsize) -> Result<Vec<Check>> {
    let problem = &evidence.problem;
    let live = evidence.answers().filter(|&(id, _)| problem.is_live(id));
    let mut chosen = live.sample(&mut rand::rng(), how_many.min(problem.last_id()) as usize);
    chosen.sort_unstable();

    let method = problem.audit_method();
    let mut recounts = Vec::new();
    let chunks = chosen.iter().map(|&(id, _)| id..=id).collect();
    counting::count_chunks(problem, method, chunks, threads, |_, answers| {
        recounts.extend(answers);
        Ok(())
    })?;
    let source = format!("a recount by {method}");
    let compare = |((id, answer), recount): ((u32, u64), u64)| {
        Check::equal(
            &format!("the answer for ID {id}"),
            answer.into(),
            &source,
            recount.into(),
        )
    };
    Ok(chosen.into_iter().zip(recounts).map(compare).collect())
}
