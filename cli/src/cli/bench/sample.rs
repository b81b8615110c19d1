//! The benchmark of a family whose units share no work, on a random sample of its largest order.

use std::time::Instant;

use anyhow::{Result, ensure};
use counter_wasm::Backend;
use counter_wasm::count::{Cut, Family, Job, Method, Problem};
use counter_wasm::estimate::Estimate;
use loshu_results::published;
use loshu_terminal::{self as terminal, grouped};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::processor::cpu_name;
use crate::cli::estimate::with_error;
use crate::family;

/// One unit of the baseline is timed among this many, so that both see the same machine.
const UNITS_FOR_EACH_BASELINE: usize = 10;

pub struct Sample {
    problem: Problem,
    ids: Vec<u32>,
    counts: Vec<u64>,
    /// For one unit: by the fast method, by the plain one, and by `profile` for an ID of order 7.
    fast_seconds: f64,
    plain_seconds: f64,
    baseline_seconds: f64,
}

impl Sample {
    pub fn time(family: &str, pairs: u32, seed: u32) -> Result<Self> {
        let problem = Problem::find(family, *Family::named(family)?.orders().end(), None)?;
        let baseline = super::papers_problem()?;
        let live: Vec<_> = (1..=baseline.last_id())
            .filter(|&id| baseline.is_live(id))
            .collect();
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
        let ids: Vec<_> = (0..pairs)
            .map(|_| rng.random_range(1..=problem.last_id()))
            .collect();

        let bar = terminal::progress_bar(format!("Timing {}", problem.fast_method()), pairs.into());
        let (mut counts, mut fast, mut baselines) = (Vec::new(), Vec::new(), Vec::new());
        for ids in ids.chunks(UNITS_FOR_EACH_BASELINE) {
            let id = live[rng.random_range(0..live.len())];
            baselines.push(timed(&baseline, id, baseline.audit_method())?.1);
            for &id in ids {
                let (count, seconds) = timed(&problem, id, problem.fast_method())?;
                counts.push(count);
                fast.push(seconds);
                bar.inc(1);
            }
        }
        bar.set_message(format!("Timing {}", problem.audit_method()));
        let (recount, plain_seconds) = timed(&problem, ids[0], problem.audit_method())?;
        ensure!(
            recount == counts[0],
            "the two methods disagree: this machine computes wrongly"
        );
        let mean = |seconds: &[f64]| seconds.iter().sum::<f64>() / seconds.len() as f64;
        Ok(Self {
            fast_seconds: mean(&fast),
            plain_seconds,
            // The other IDs of order 7 are 0 by parity, and cost nothing.
            baseline_seconds: mean(&baselines) * live.len() as f64 / f64::from(baseline.last_id()),
            problem,
            ids,
            counts,
        })
    }

    fn ratio(&self) -> f64 {
        self.fast_seconds / self.baseline_seconds
    }

    /// The mean subtotal of a unit, times the number of units.
    fn scaled_up(&self) -> Estimate {
        let mut totals = self.ids.iter().zip(&self.counts).map(|(&id, &count)| {
            let mut tally = self.problem.tally();
            tally.add(id, count);
            tally.total().unwrap_or(0) as f64 * f64::from(self.problem.last_id())
        });
        Estimate::of_samples(self.ids.len() as u32, || totals.next().unwrap_or(0.0))
    }

    pub fn to_json(&self) -> serde_json::Value {
        let Estimate { value, sigma } = self.scaled_up();
        let counts: Vec<_> = self.counts.iter().map(u64::to_string).collect();
        json!({
            "cpu": cpu_name(), "backend": Backend::best().name(),
            "family": self.problem.family().name, "order": self.problem.order(),
            "ids": self.ids, "counts": counts,
            "seconds": {
                "fast": self.fast_seconds, "plain": self.plain_seconds, "baseline": self.baseline_seconds,
            },
            "ratio": self.ratio(), "estimate": value, "sigma": sigma,
        })
    }

    pub fn to_text(&self) -> String {
        let (problem, Estimate { value, sigma }) = (&self.problem, self.scaled_up());
        let (fast, plain) = (problem.fast_method(), problem.audit_method());
        let heading = family::heading(problem.family().name, problem.order());
        let core_days = self.fast_seconds * f64::from(problem.last_id()) / 86_400.0;
        let (each, first, baseline) =
            (self.fast_seconds, self.plain_seconds, self.baseline_seconds);
        let (cpu, backend) = (cpu_name(), Backend::best().name());
        let (Cut { unit, units, .. }, count) = (problem.cut(), grouped(self.ids.len() as u32));
        let (ratio, estimate) = (self.ratio(), with_error(value, sigma));
        let text = format!(
            "{cpu}, {backend}, one thread\n\
             {heading}: {count} random {units}\n\
             {fast:8}  {each:6.2} s a {unit}, so {core_days:.0} days for all {units}\n\
             {plain:8}  {first:6.2} s for the first of them\n\
             profile   {baseline:6.2} s for an associative pair ID of order 7\n\
             A {unit} by {fast} costs {ratio:.2} times as much as that ID\n\
             Scaled up, the sample gives {estimate} (one sigma)"
        );
        match published::total_for(problem) {
            Some(total) => format!("{text}\nThe published total is {}", grouped(total)),
            None => text,
        }
    }
}

/// One unit's answer, and the seconds that it took.
fn timed(problem: &Problem, id: u32, method: Method) -> Result<(u64, f64)> {
    let start = Instant::now();
    let answers = Job::new(problem, id..=id, method)?.run(|_| ())?;
    Ok((answers[0], start.elapsed().as_secs_f64()))
}
