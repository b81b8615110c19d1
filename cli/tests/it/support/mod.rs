//! What the server's tests and benchmarks share: the built binary behind real HTTP (`Server`), and
//! the scheduler on a real database with a clock that the test moves (`World`).

mod client;
mod server;
mod terms;
mod world;

use std::ops::RangeInclusive;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use counter_wasm::count::{Job, Problem};
use loshu::protocol::Lease;

pub use client::Client;
pub use server::Server;
pub use terms::{Forgery, true_running_sums};
pub use world::{World, ids_to_count};

/// Polls until `probe` gives something. The limit is only there to end a test that has failed.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    while Instant::now() < deadline {
        if let Some(found) = probe() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(25));
    }
    panic!("gave up waiting for {what}");
}

fn run(problem: &Problem, ids: RangeInclusive<u32>) -> Vec<u64> {
    let job = Job::new(problem, ids, problem.fast_method());
    job.unwrap().run(|_| {}).unwrap()
}

/// The right answers for some units of a campaign, really counted.
pub fn count(campaign: &str, ids: RangeInclusive<u32>) -> Vec<u64> {
    static ORDER_5: LazyLock<Vec<u64>> = LazyLock::new(|| run(&problem("order-5"), 1..=462));
    static ORDER_4: LazyLock<Vec<u64>> = LazyLock::new(|| run(&problem("order-4"), 1..=49));
    static TERMS_5: LazyLock<Vec<u64>> = LazyLock::new(|| run(&problem("order-5-terms"), 1..=589));
    match campaign {
        "order-5-terms" => ids.map(|id| TERMS_5[id as usize - 1]).collect(),
        "order-4" => ids.map(|id| ORDER_4[id as usize - 1]).collect(),
        "order-5" => ids.map(|id| ORDER_5[id as usize - 1]).collect(),
        _ => run(&problem(campaign), ids),
    }
}

pub fn problem(campaign: &str) -> Problem {
    loshu::campaign::Subject::named(campaign)
        .unwrap()
        .as_problem()
        .clone()
}

pub fn truth(lease: &Lease) -> Vec<u64> {
    count(&lease.campaign, lease.first..=lease.last)
}

/// Answers that are possible, and wrong wherever they can be. Liars with the same `twist` agree.
pub fn lie(lease: &Lease, twist: u64) -> Vec<u64> {
    let problem = problem(&lease.campaign);
    let falsify = |(id, right): (u32, u64)| {
        let mut candidates = [right + twist, right.saturating_sub(twist)].into_iter();
        candidates
            .find(|&answer| problem.check_answer(id, answer).is_ok())
            .unwrap()
    };
    let answers = (lease.first..).zip(truth(lease));
    answers
        .map(|(id, right)| {
            if problem.is_live(id) {
                falsify((id, right))
            } else {
                0
            }
        })
        .collect()
}

/// The right answers, but for the first that can be `by` too high: what a spot check seldom finds.
pub fn lie_once(lease: &Lease, by: u64) -> Vec<u64> {
    let (mut answers, all_false) = (truth(lease), lie(lease, by));
    if let Some(place) = (0..answers.len()).find(|&at| all_false[at] > answers[at]) {
        answers[place] = all_false[place];
    }
    answers
}

/// Answers that the server takes and that cost nothing, for loads with audits off.
pub fn filler(problem: &Problem, lease: &Lease) -> Vec<u64> {
    let typical = if problem.cut().has_subtotals {
        5_000_000_000
    } else {
        30_000_000
    };
    let answer = |id| u64::from(problem.is_live(id)) * (typical + u64::from(id));
    (lease.first..=lease.last).map(answer).collect()
}
