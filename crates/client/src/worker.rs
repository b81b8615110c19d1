//! The thread that counts one run of batches, as one job.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use counter_wasm::count::{Job, Problem, Step};
use loshu_protocol::{Lease, Submission};

use crate::log::Log;
use crate::outbox::SavedResult;
use crate::pacer::{Pace, Pacer};
use crate::queue::{Queue, RunId};
use crate::{build_name, machine, run_length};

/// The next run is leased this long before a job ends, so that no core waits for the network.
const LEAD: Duration = Duration::from_secs(4);
/// Before this share of a job is done, its pace says little.
const FIRST_RELIABLE_SHARE: f64 = 0.1;

/// What wakes the session.
pub enum Event {
    /// With the effort that the whole job seems to take.
    EndsSoon(RunId, Duration),
    /// With the result for the run's next lease.
    Counted(RunId, SavedResult),
    Ended(RunId, Result<()>),
    /// The user has asked for a stop.
    Command,
}

/// What the session and all its threads share.
pub struct Shared {
    pub outbox: PathBuf,
    pub pace: Pace,
    pub log: Log,
    pub queue: Queue,
    pub events: mpsc::Sender<Event>,
    pub is_stopped: AtomicBool,
}

impl Shared {
    /// Frees the CPU at once, even while the session waits for the server.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        self.queue.remove(|_| true);
        _ = self.events.send(Event::Command);
    }
}

/// Leases on consecutive batches, with all that is needed to count them and to answer for them.
#[derive(Clone)]
pub struct Run {
    /// Never empty.
    pub leases: Vec<Lease>,
    pub problem: Problem,
    pub server: String,
    /// The token that took the leases.
    pub token: String,
}

/// The body of the thread. Its last event is always [`Event::Ended`].
pub fn work(id: RunId, run: &Run, shared: &Shared) {
    let outcome = catch_unwind(AssertUnwindSafe(|| count(id, run, shared)))
        .unwrap_or_else(|_| Err(anyhow!("its thread crashed")))
        .with_context(|| format!("cannot count {}", label(&run.leases)));
    shared.queue.remove(|it| it == id);
    _ = shared.events.send(Event::Ended(id, outcome));
}

fn label(leases: &[Lease]) -> String {
    let (first, last) = (&leases[0], &leases[leases.len() - 1]);
    format!("{}, IDs {}-{}", first.campaign, first.first, last.last)
}

fn count(id: RunId, run: &Run, shared: &Shared) -> Result<()> {
    let Run {
        leases, problem, ..
    } = run;
    if !shared.queue.wait_for_turn(id) {
        return Ok(());
    }
    let (first, last) = (leases[0].first, leases[leases.len() - 1].last);
    let places = |lease: &Lease| (lease.first - first) as usize..(lease.last - first) as usize + 1;
    let show_progress = shared.log.add_bar(&label(leases));
    let (began, mut pacer) = (Instant::now(), Pacer::new(shared.pace));
    let mut job = Job::new(problem, first..=last, problem.fast_method())?;
    let mut open = leases.iter().peekable();
    let mut is_wanted = true;
    while open.peek().is_some() && is_wanted {
        let done = match job.step()? {
            Step::Working(share) => share,
            Step::Done(_) => 1.0,
        };
        show_progress(done);
        let is_ready = |lease: &&Lease| places(lease).end <= job.answers().len();
        if !pacer.is_due() && !open.peek().is_some_and(is_ready) {
            continue;
        }
        is_wanted = shared.queue.rest(id, pacer.rest_due());
        if done >= FIRST_RELIABLE_SHARE && began.elapsed().mul_f64(1.0 / done - 1.0) < LEAD {
            let effort = run_length::effort(machine::thread_cpu_time(), began.elapsed());
            _ = shared
                .events
                .send(Event::EndsSoon(id, effort.div_f64(done)));
        }
        while let Some(lease) = open.next_if(is_ready) {
            let result = save(run, lease, &job.answers()[places(lease)], shared);
            _ = shared.events.send(Event::Counted(id, result));
        }
        // Only now, since a wait for the disk would look like a wait for the core.
        pacer = Pacer::new(shared.pace);
    }
    Ok(())
}

fn save(run: &Run, lease: &Lease, answers: &[u64], shared: &Shared) -> SavedResult {
    let mut result = SavedResult {
        server: run.server.clone(),
        token: run.token.clone(),
        lease: lease.id.clone(),
        label: label(std::slice::from_ref(lease)),
        result: Submission {
            counts: answers.iter().map(u64::to_string).collect(),
            build: Some(build_name()),
        },
        file: None,
    };
    if let Err(error) = result.save_in(&shared.outbox) {
        shared
            .log
            .say(&format!("A result is kept in memory only: {error:#}"));
    }
    result
}
