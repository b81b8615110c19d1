//! Counts on a thread of its own, and stops when nobody waits for the answer any more.

use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use counter_wasm::count::{Job, Method, Problem, Step};
use tokio::sync::oneshot;

use crate::error::{Error, Result};

const SELF_TEST_INTERVAL: Duration = Duration::from_secs(3600);

/// The server's counts refute volunteers, so its own machine is tested as often as theirs.
fn self_test_if_due(problem: &Problem) -> Result<()> {
    static PASSED: Mutex<Vec<(&str, u32, Instant)>> = Mutex::new(Vec::new());
    let passed = || PASSED.lock().unwrap_or_else(PoisonError::into_inner);
    let (cut, order) = (problem.cut().name, problem.order());
    passed().retain(|row| row.2.elapsed() < SELF_TEST_INTERVAL);
    if !passed().iter().any(|row| (row.0, row.1) == (cut, order)) {
        problem.self_test()?;
        passed().push((cut, order, Instant::now()));
    }
    Ok(())
}

pub async fn count(
    problem: &Problem,
    ids: RangeInclusive<u32>,
    method: Method,
) -> Result<Vec<u64>> {
    count_at(None, problem, ids, method).await
}

/// Counts by the fast method, with only the time that no other thread wants.
pub async fn count_when_idle(problem: &Problem, ids: RangeInclusive<u32>) -> Result<Vec<u64>> {
    count_at(Some(19), problem, ids, problem.fast_method()).await
}

/// Only Linux has a priority for each thread. Elsewhere this would slow the whole server.
fn give_way(nice: i32) {
    if cfg!(target_os = "linux") {
        _ = rustix::process::setpriority_process(None, nice);
    }
}

/// The higher `nice` is, up to 19, the more the count gives way to other threads.
pub async fn count_at(
    nice: Option<i32>,
    problem: &Problem,
    ids: RangeInclusive<u32>,
    method: Method,
) -> Result<Vec<u64>> {
    let problem = problem.clone();
    let (reply, answers) = oneshot::channel();
    let run = move |is_abandoned: &dyn Fn() -> bool| {
        nice.into_iter().for_each(give_way);
        self_test_if_due(&problem)?;
        let mut job = Job::new(&problem, ids, method)?;
        while !is_abandoned() {
            if let Step::Done(answers) = job.step()? {
                return Ok(answers);
            }
        }
        Err(Error::Internal("the count was abandoned".into()))
    };
    let thread = std::thread::Builder::new().name("counter".into());
    let started = thread.spawn(move || {
        let counted = run(&|| reply.is_closed());
        let _ = reply.send(counted);
    });
    started.map_err(|error| Error::Unavailable(error.to_string()))?;
    answers
        .await
        .map_err(|_| Error::Internal("the count panicked".into()))?
}
