//! One run of a count: it goes on from its file, saves and checks the answers, and adds them up.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use counter_wasm::count::Problem;
use loshu_results::file::{self, Answers, Writer};
use loshu_results::ids;
use loshu_terminal as terminal;

use super::outcome::Outcome;
use crate::checks;
use crate::counting::Counter;
use crate::saving::Saving;
use crate::terms::{Misfit, TermChecker};

const REMEDY: &str =
    "With --csv FILE a count can stop and go on, and --shard I/N splits it among machines.";
/// The terms of a small order come too fast to be read.
const BETWEEN_RUNNING_SUMS: Duration = Duration::from_secs(1);

pub struct Run<'a> {
    problem: &'a Problem,
    ids: RangeInclusive<u32>,
    csv: Option<&'a Path>,
    writer: Option<Writer<'a>>,
    answers: Answers,
    next_id: u32,
    checker: Option<TermChecker<'a>>,
    /// When the running sum was last shown.
    shown_at: Option<Instant>,
}

impl<'a> Run<'a> {
    pub fn open(
        problem: &'a Problem,
        ids: RangeInclusive<u32>,
        csv: Option<&'a Path>,
    ) -> Result<Self> {
        let resumed = csv.map(|path| Writer::resume(path, problem, &ids));
        let (writer, answers) = resumed.transpose()?.unzip();
        let answers = answers.unwrap_or_else(|| Answers::new(&ids));
        if let Some(warning) = writer.as_ref().and_then(Writer::warning) {
            terminal::note(&format!("warning: {warning}. The row is kept as it is."));
        }
        let next_id = answers.missing().next().unwrap_or(ids.end() + 1);
        Ok(Self {
            problem,
            ids,
            csv,
            writer,
            answers,
            next_id,
            checker: TermChecker::of(problem),
            shown_at: None,
        })
    }

    pub fn uncounted(&self) -> RangeInclusive<u32> {
        self.next_id..=*self.ids.end()
    }

    /// The result file, if it can be read back.
    fn file(&self) -> Option<&'a Path> {
        (self.csv).filter(|path| !Writer::is_stdout(path) && path.is_file())
    }

    pub fn saving(&self) -> Saving<'a> {
        let held = *self.ids.start()..=self.next_id - 1;
        match (self.file(), self.csv) {
            (Some(path), _) => Saving::File { path, held },
            (None, Some(_)) => Saving::Stream(self.uncounted()),
            (None, None) => Saving::Nowhere(REMEDY.into()),
        }
    }

    /// Counts all that is missing.
    pub fn count(&mut self, counter: &Counter) -> Result<()> {
        loop {
            let counted = self.check_terms().and_then(|()| {
                counter.count(&self.uncounted(), &self.saving(), |_, answers| {
                    self.add(&answers)
                })
            });
            match counted {
                Ok(()) => return Ok(()),
                Err(error) => self.recount(&error.downcast()?, counter)?,
            }
        }
    }

    /// Takes the answers for the first of the uncounted IDs.
    pub fn add(&mut self, answers: &[u64]) -> Result<()> {
        let rows = self.uncounted().zip(answers.iter().copied());
        for (id, answer) in rows.clone() {
            let possible = self.problem.check_answer(id, answer);
            possible.context("this machine computes wrongly")?;
            self.answers.insert(id, answer)?;
        }
        if let Some(writer) = &mut self.writer {
            writer.append(rows)?;
        }
        self.next_id += answers.len() as u32;
        self.check_terms()
    }

    /// Checks the terms that have become whole. Fails with the first [`Misfit`].
    fn check_terms(&mut self) -> Result<()> {
        let Some(checker) = &mut self.checker else {
            return Ok(());
        };
        let done = match (checker.fitting.last(), self.ids.start() - 1) {
            (Some(&(term, _)), _) => term,
            (None, 0) => 0,
            (None, id_before) => checker.terms.term_of(id_before),
        };
        let (summed, mut before) = (checker.summed, None);
        for term in done + 1..=checker.terms.count() {
            let sum = checker.running_sum();
            if !checker.check(term, &self.answers)? {
                break;
            }
            before = sum;
        }
        let is_due = (self.shown_at).is_none_or(|at| at.elapsed() >= BETWEEN_RUNNING_SUMS);
        if checker.summed > summed
            && is_due
            && self.next_id <= *self.ids.end()
            && let Some(estimate) = checker.estimate()
        {
            let moved = before.zip(checker.running_sum());
            let moved =
                moved.map(|(old, new)| format!(" That term moved it by {:+.1e}.", new - old));
            terminal::note(&format!("{estimate}.{}", moved.unwrap_or_default()));
            self.shown_at = Some(Instant::now());
        }
        Ok(())
    }

    /// Counts a term once more, and puts right the answers that differ.
    fn recount(&mut self, misfit: &Misfit, counter: &Counter) -> Result<()> {
        let remedy = format!("This is the second count of term {}.", misfit.term);
        let again = counter.answers(&misfit.ids, &remedy)?;
        let value = (self.problem.terms()).and_then(|terms| terms.value(misfit.term, &again));
        ensure!(
            value.is_some(),
            "{misfit}, even when counted once more: this machine or this program is at fault"
        );
        let mut changes: Vec<_> = misfit.ids.clone().zip(again).collect();
        changes.retain(|&(id, answer)| self.answers.get(id) != Some(answer));
        let spelt = |(id, answer): &(u32, u64)| format!("{answer} for ID {id}");
        let listed = Vec::from_iter(changes.iter().map(spelt)).join(", ");
        let finding = format!("{misfit}, but does when counted once more, which gives {listed}");
        match self.file() {
            Some(path) => {
                self.writer = None;
                file::correct(path, self.problem, &changes)
                    .with_context(|| format!("{finding}. Correct {} yourself", path.display()))?;
                self.writer = Some(Writer::resume(path, self.problem, &self.ids)?.0);
            }
            None if self.csv.is_some() => bail!("{finding}. The rows that were printed are wrong"),
            None => {}
        }
        for (id, answer) in changes {
            self.answers.remove(id);
            self.answers.insert(id, answer)?;
        }
        terminal::note(&format!("warning: {finding}. That is now corrected."));
        Ok(())
    }

    /// Refuses a total that `loshu verify` would refuse.
    pub fn finish(self, method: &'static str) -> Result<Outcome> {
        let findings = checks::of_totals(self.problem, &self.answers)?;
        if let Some(failed) = findings.iter().find(|finding| !finding.passed) {
            let cause = match self.file().map(Path::display) {
                Some(name) => {
                    format!("{name} has a wrong row, which loshu verify --recount N can find")
                }
                None => "This machine or this program is at fault".into(),
            };
            bail!("the answers fail a check ({}). {cause}", failed.expected);
        }
        Ok(Outcome {
            method,
            is_partial: ids::length(&self.ids) < self.problem.last_id(),
            total: self.answers.total_of(self.problem, self.ids.clone()),
            running_sum: self.checker.as_ref().map(TermChecker::running_sum),
            terms: self.checker.as_ref().and_then(TermChecker::summary),
            ids: Some(self.ids),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;

    #[test]
    fn a_machine_that_miscounts_a_term_twice_is_stopped() {
        let problem = &Problem::find("associative", 4, "terms".parse().ok()).unwrap();
        // The real engine with the wrong prime stands in for a faulty machine. It gives a node one
        // residue for all primes, which only a seal would find in the first five terms.
        let (faulty, _) = problem.terms().unwrap().seal(1, 33_554_593).unwrap();
        let counter = Counter::new(&faulty, problem.fast_method(), NonZeroUsize::MIN);
        let failure = Run::open(problem, 1..=79, None).unwrap().count(&counter);
        assert_eq!(
            failure.unwrap_err().to_string(),
            "term 6 (IDs 32-40) does not fit, even when counted once more: \
             this machine or this program is at fault"
        );
    }
}
