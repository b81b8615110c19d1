//! The checks of `loshu verify` that count: random units, and a seal of the total.

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use counter_wasm::count::Family;
use loshu_results::file::Evidence;
use rand::seq::IteratorRandom;

use crate::checks::Finding;
use crate::cli::seal::{self, Judgement};
use crate::counting::Counter;
use crate::saving::Saving;

/// Counts up to `how_many` random units again, of those that take work.
pub fn units(evidence: &Evidence, how_many: u32, threads: NonZeroUsize) -> Result<Vec<Finding>> {
    let (problem, answers) = (&evidence.problem, &evidence.answers);
    let live = answers.iter().filter(|&(id, _)| problem.is_live(id));
    let mut chosen = live.sample(&mut rand::rng(), how_many.min(problem.last_id()) as usize);
    chosen.sort_unstable();

    let method = problem.audit_method();
    let (source, mut findings) = (format!("a recount by {method}"), Vec::new());
    let chunks = chosen.iter().map(|&(id, _)| id..=id).collect();
    let saving = Saving::Nowhere("A smaller --recount ends sooner.".into());
    let counter = Counter::new(problem, method, threads);
    counter.count_chunks(chunks, &saving, |_, again| {
        let (id, answer) = chosen[findings.len()];
        let what = format!("the answer for ID {id}");
        let (answer, again) = (answer.into(), again[0].into());
        findings.push(Finding::equal(&what, answer, &source, again));
        Ok(())
    })?;
    Ok(findings)
}

/// Seals the files' total. Files with faults, or with all IDs and no total, are wrong already.
pub fn seal(evidence: &Evidence, threads: NonZeroUsize) -> Result<Option<Judgement>> {
    let (problem, answers) = (&evidence.problem, &evidence.answers);
    let Family { name, has_seal, .. } = problem.family();
    ensure!(has_seal, "there is no seal for {name} squares");
    if !evidence.faults.is_empty() {
        return Ok(None);
    }
    ensure!(
        answers.missing().next().is_none(),
        "a seal checks the total, so it needs every ID, and some are missing"
    );
    let total = answers.total_of(problem, 1..=problem.last_id());
    let check = |total| seal::check(problem.order(), total, threads);
    total.map(check).transpose()
}
