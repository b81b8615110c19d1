//! `loshu bench`: times both methods for pairs in one run, on one thread.

mod processor;
mod sample;

use std::ops::RangeInclusive;
use std::time::Instant;

use anyhow::{Result, ensure};
use counter_wasm::Backend;
use counter_wasm::count::{self, Job, Method, Problem};
use loshu_results::ids::IdRange;
use loshu_terminal::{self as terminal, grouped};
use serde::Serialize;
use serde_json::json;

use self::processor::cpu_name;
use self::sample::Sample;
use crate::family::Family;

/// The paper's method takes seconds a pair, so it is timed on the first few IDs alone.
const BASELINE_IDS: u32 = 10;
const DEFAULT_IDS: RangeInclusive<u32> = 400_001..=401_000;
const DEFAULT_PAIRS: u32 = 20;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    family: Family,
    /// The associative pair IDs of order 7 to count [default: 400001-401000]
    #[arg(long, value_name = "A-B")]
    ids: Option<IdRange>,
    /// How many random units of another family to count [default: 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    pairs: Option<u32>,
    /// The same seed gives the same random units [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Timing {
    first: u32,
    last: u32,
    /// The pairs that take work. Times are compared by these, since the others cost nothing.
    live_pairs: usize,
    seconds: f64,
    #[serde(skip)]
    method: Method,
    #[serde(skip)]
    counts: Vec<u64>,
}

pub fn run(args: Args) -> Result<()> {
    let family = &args.family.name;
    if count::Family::named(family)?.is_default() {
        ensure!(
            args.pairs.or(args.seed).is_none(),
            "--pairs and --seed are for another --family: {family} pairs are timed by --ids"
        );
        return time_range(args.ids.map_or(DEFAULT_IDS, IdRange::range), args.json);
    }
    ensure!(
        args.ids.is_none(),
        "{family} pairs are timed on a random sample: use --pairs, not --ids"
    );
    let (pairs, seed) = (args.pairs.unwrap_or(DEFAULT_PAIRS), args.seed.unwrap_or(1));
    let sample = Sample::time(family, pairs, seed)?;
    if args.json {
        terminal::print(sample.to_json())
    } else {
        terminal::print(sample.to_text())
    }
}

/// The pairs of order 7. Their plain method is the paper's, which every time is compared with.
fn papers_problem() -> Result<Problem> {
    Ok(Problem::find("associative", 7, None)?)
}

fn time_range(ids: RangeInclusive<u32>, as_json: bool) -> Result<()> {
    let problem = papers_problem()?;
    problem.check_ids(&ids)?;
    let baseline_ids = *ids.start()..=(ids.start() + BASELINE_IDS - 1).min(*ids.end());
    let profile = Timing::of(&problem, baseline_ids, problem.audit_method())?;
    let spectral = Timing::of(&problem, ids.clone(), problem.fast_method())?;
    ensure!(
        spectral.counts.starts_with(&profile.counts),
        "the two methods disagree: this machine computes wrongly"
    );

    let speedup = profile.seconds_a_pair() / spectral.seconds_a_pair();
    let (cpu, backend) = (cpu_name(), Backend::best().name());
    if as_json {
        let mut tally = problem.tally();
        for (id, &count) in ids.zip(&spectral.counts) {
            tally.add(id, count);
        }
        return terminal::print(json!({
            "cpu": cpu, "backend": backend, "profile": profile, "spectral": spectral,
            "speedup": speedup, "total": tally.total().map(|total| total.to_string()),
        }));
    }
    terminal::print(format_args!(
        "{cpu}, {backend}, one thread\n{}\n{}\nspectral is {speedup:.0} times as fast as profile",
        profile.line(),
        spectral.line()
    ))
}

impl Timing {
    fn of(problem: &Problem, ids: RangeInclusive<u32>, method: Method) -> Result<Self> {
        let (first, last) = (*ids.start(), *ids.end());
        let live_pairs = ids.clone().filter(|&id| problem.is_live(id)).count();
        ensure!(
            live_pairs > 0,
            "IDs {first}-{last} are all 0 by parity, so there is nothing to time"
        );
        let bar = terminal::progress_bar(format!("Timing {method}"), 1000);
        let start = Instant::now();
        let counts = Job::new(problem, ids, method)?
            .run(|share| bar.set_position((1000.0 * share) as u64))?;
        let seconds = start.elapsed().as_secs_f64();
        Ok(Self {
            first,
            last,
            live_pairs,
            seconds,
            method,
            counts,
        })
    }

    fn seconds_a_pair(&self) -> f64 {
        self.seconds / self.live_pairs as f64
    }

    fn line(&self) -> String {
        let (method, seconds) = (self.method, self.seconds);
        let each = 1000.0 * seconds / self.counts.len() as f64;
        let (first, last) = (grouped(self.first), grouped(self.last));
        format!("{method:8}  IDs {first} to {last}  {seconds:6.2} s  {each:8.2} ms an ID")
    }
}
