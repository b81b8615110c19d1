//! The verdict on some result files, for people and as JSON.

use std::fmt;

use loshu_results::file::Evidence;
use loshu_terminal::grouped;
use serde::Serialize;
use serde_json::json;

use crate::checks::Finding;
use crate::family;
use crate::terms::TermChecker;

/// How many faults, or runs of IDs, are spelt out.
const LISTED: usize = 20;

pub enum Verdict<'a> {
    /// Every ID is there, and nothing is wrong.
    Complete,
    /// Nothing is wrong with what is there.
    Partial,
    /// With the first thing that is.
    Wrong(&'a str),
}

pub struct Report<'a> {
    evidence: &'a Evidence,
    terms: Option<&'a TermChecker<'a>>,
    checks: Vec<Finding>,
    missing: IdSummary,
    repeated: IdSummary,
}

impl<'a> Report<'a> {
    pub fn new(
        evidence: &'a Evidence,
        terms: Option<&'a TermChecker<'a>>,
        checks: Vec<Finding>,
    ) -> Self {
        Self {
            evidence,
            terms,
            checks,
            missing: IdSummary::of(evidence.answers.missing()),
            repeated: IdSummary::of(evidence.repeated.iter().copied()),
        }
    }

    pub fn verdict(&self) -> Verdict<'_> {
        let failed = self.checks.iter().filter(|check| !check.passed);
        let failed = failed.map(|check| &check.message);
        match self.evidence.faults.iter().chain(failed).next() {
            Some(cause) => Verdict::Wrong(cause),
            None if self.missing.count > 0 => Verdict::Partial,
            None => Verdict::Complete,
        }
    }

    fn units(&self) -> u32 {
        self.evidence.problem.last_id() - self.missing.count
    }

    /// Wrong files get no total and no running sum, so that none is passed on by mistake.
    fn unless_wrong<T>(&self, figure: impl FnOnce() -> Option<T>) -> Option<T> {
        (!matches!(self.verdict(), Verdict::Wrong(_))).then(figure)?
    }

    fn total(&self) -> Option<u128> {
        let (problem, answers) = (&self.evidence.problem, &self.evidence.answers);
        self.unless_wrong(|| answers.total_of(problem, answers.iter().map(|(id, _)| id)))
    }

    pub fn to_json(&self) -> serde_json::Value {
        let mut verdict = json!({
            "verdict": match self.verdict() {
                Verdict::Complete => "complete",
                Verdict::Partial => "partial",
                Verdict::Wrong(_) => "wrong",
            },
            "order": self.evidence.problem.order(),
            "units": self.units(),
            "partial": self.missing.count > 0,
            "total": self.total().map(|total| total.to_string()),
            "missing": self.missing,
            "repeated": self.repeated,
            "torn": self.evidence.torn,
            "faults": self.evidence.faults,
            "fault_count": self.evidence.fault_count,
            "checks": self.checks,
        });
        if let Some(it) = self.terms {
            verdict["terms"] = json!({ "count": it.terms.count(), "fitting": it.fitting.len(), "summed": it.summed });
            verdict["running_sum"] = self
                .unless_wrong(|| Some(it.running_sum()?.to_string()))
                .into();
        }
        family::named_in(self.evidence.problem.family().name, verdict)
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (evidence, problem) = (self.evidence, &self.evidence.problem);
        let heading = family::heading(problem.family().name, problem.order());
        let (units, all) = (grouped(self.units()), grouped(problem.last_id()));
        writeln!(f, "{heading}: {units} of {all} IDs")?;
        let (missing, repeated) = (&self.missing, &self.repeated);
        if missing.count > 0 {
            writeln!(f, "missing   {missing}")?;
        }
        if repeated.count > 0 {
            let note = "with the same answer and counted once";
            writeln!(f, "repeated  {repeated}, {note}")?;
        }
        for place in &evidence.torn {
            writeln!(f, "torn      {place} was cut short, and is left out")?;
        }
        for fault in evidence.faults.iter().take(LISTED) {
            writeln!(f, "WRONG     {fault}")?;
        }
        if let more @ 1.. = evidence.fault_count.saturating_sub(LISTED as u64) {
            let what = self.terms.map_or("rows", |_| "faults");
            writeln!(f, "WRONG     {more} more {what}")?;
        }
        if let Some(count @ 1..) = self.terms.map(|terms| terms.fitting.len() as u64) {
            writeln!(f, "ok        whole terms that fit: {}", grouped(count))?;
        }
        for check in &self.checks {
            let word = if check.passed { "ok" } else { "WRONG" };
            writeln!(f, "{word:9} {}", check.message)?;
        }
        const UP_TO: &str = "up to rotation and reflection";
        match (self.verdict(), self.total().map(grouped)) {
            (Verdict::Wrong(_), _) => write!(f, "Wrong."),
            (Verdict::Complete, Some(total)) => write!(f, "Complete: total {total}, {UP_TO}."),
            (_, Some(total)) => write!(
                f,
                "Partial, with nothing found wrong: subtotal {total}, {UP_TO}."
            ),
            (_, None) => {
                let estimate = self.terms.and_then(TermChecker::estimate);
                let rest = estimate.as_deref().unwrap_or("Residues have no subtotal");
                write!(f, "Partial, with nothing found wrong. {rest}.")
            }
        }
    }
}

/// How many IDs there are, and the first runs of consecutive ones.
#[derive(Default, Serialize)]
struct IdSummary {
    count: u32,
    ranges: Vec<(u32, u32)>,
}

impl IdSummary {
    fn of(ascending: impl IntoIterator<Item = u32>) -> Self {
        let mut summary = Self::default();
        for id in ascending {
            summary.count += 1;
            let has_room = summary.ranges.len() < LISTED;
            match summary.ranges.last_mut() {
                Some((_, last)) if *last + 1 == id => *last = id,
                _ if has_room => summary.ranges.push((id, id)),
                _ => {}
            }
        }
        summary
    }
}

impl fmt::Display for IdSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut listed = 0;
        for &(first, last) in &self.ranges {
            write!(f, "{}{first}", if listed == 0 { "" } else { ", " })?;
            if first < last {
                write!(f, "-{last}")?;
            }
            listed += last - first + 1;
        }
        if listed < self.count {
            write!(f, " and {} more", grouped(self.count - listed))?;
        }
        Ok(())
    }
}
