//! The thread that counts one run of batches, as one job.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use counter_wasm::count::{Job, Problem, Step};
use loshu_protocol::{Lease, Submission};

use crate::log::Log;
use crate::outbox::SavedResult;
use crate::pacer::{Pace, Pacer};
use crate::queue::{Queue, RunId};
use crate::self_test::SelfTests;
use crate::{build_name, machine, memory, run_length};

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
    Ended(RunId, Result<(), Fault>),
    /// The user has asked for a stop.
    Command,
}

/// Why a run was not counted to its end.
pub enum Fault {
    OutOfMemory,
    SelfTest(anyhow::Error),
    /// A panic, or a count that failed a check of its own.
    Crash(String),
    Hang,
}

impl From<counter_wasm::Error> for Fault {
    fn from(error: counter_wasm::Error) -> Self {
        Self::Crash(error.to_string())
    }
}

/// What the session and all its threads share.
pub struct Shared {
    pub outbox: PathBuf,
    pub pace: Pace,
    pub log: Log,
    pub queue: Queue,
    pub events: mpsc::Sender<Event>,
    pub is_stopped: AtomicBool,
    pub is_finishing: AtomicBool,
    /// Which keys end the session, if it obeys signals.
    pub keyboard_hint: OnceLock<String>,
    /// A thread holds this lock until its job has its memory, so that no other takes it first.
    pub self_tests: Mutex<SelfTests>,
    /// When there was last a sign that this machine counts wrongly.
    pub fault_at: Mutex<Option<Instant>>,
}

impl Shared {
    /// Wakes the session, if it is still there.
    pub fn send(&self, event: Event) {
        _ = self.events.send(event);
    }

    /// Frees the CPU at once, even while the session waits for the server.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        self.queue.remove(|_| true);
        self.send(Event::Command);
    }

    pub fn finish(&self) {
        self.is_finishing.store(true, Ordering::SeqCst);
        self.queue.remove_waiting();
        self.log
            .say("Finishing the batches under way, and then stopping.");
        self.send(Event::Command);
    }

    pub fn note_fault(&self) {
        *self.fault_at.lock().expect("it is only read and set") = Some(Instant::now());
    }

    pub fn fault_at(&self) -> Option<Instant> {
        *self.fault_at.lock().expect("it is only read and set")
    }
}

/// Leases on consecutive batches, with all that is needed to count them and to answer for them.
#[derive(Clone)]
pub struct Run {
    /// Never empty.
    pub leases: Vec<Lease>,
    pub problem: Problem,
    /// How many runs fit into memory at once.
    pub threads: usize,
    pub server: String,
    /// The token that took the leases.
    pub token: String,
}

/// The body of the thread. Its last event is always [`Event::Ended`].
pub fn work(id: RunId, run: &Run, shared: &Shared) {
    let outcome = catch_unwind(AssertUnwindSafe(|| count(id, run, shared)))
        .unwrap_or_else(|_| Err(Fault::Crash("its thread panicked".into())));
    memory::release_unused();
    shared.queue.remove(|it| it == id);
    shared.send(Event::Ended(id, outcome));
}

pub fn label(leases: &[Lease]) -> String {
    let (first, last) = (&leases[0], &leases[leases.len() - 1]);
    format!("{}, IDs {}-{}", first.campaign, first.first, last.last)
}

fn start_job(run: &Run, shared: &Shared) -> Result<Job, Fault> {
    let (leases, problem, lock) = (&run.leases, &run.problem, shared.self_tests.lock());
    let mut self_tests = lock.unwrap_or_else(PoisonError::into_inner);
    if !memory::can_allocate(problem.memory_per_job()) {
        return Err(Fault::OutOfMemory);
    }
    let tested =
        self_tests.run_if_due(&leases[0].campaign, problem, shared.fault_at(), &shared.log);
    tested.map_err(Fault::SelfTest)?;
    let ids = leases[0].first..=leases[leases.len() - 1].last;
    Ok(Job::new(problem, ids, problem.fast_method())?)
}

fn count(id: RunId, run: &Run, shared: &Shared) -> Result<(), Fault> {
    if !shared.queue.wait_for_turn(id) {
        return Ok(());
    }
    let (leases, first) = (&run.leases, run.leases[0].first);
    let places = |lease: &Lease| (lease.first - first) as usize..(lease.last - first) as usize + 1;
    let show_progress = shared.log.add_bar(&label(leases));
    let mut job = start_job(run, shared)?;
    let (began, cpu_before) = (Instant::now(), machine::thread_cpu_time());
    let mut pacer = Pacer::new(shared.pace);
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
            let cpu = machine::thread_cpu_time().zip(cpu_before);
            let effort = run_length::effort(cpu.map(|(now, before)| now - before), began.elapsed());
            shared.send(Event::EndsSoon(id, effort.div_f64(done)));
        }
        while let Some(lease) = open.next_if(is_ready) {
            let result = save(run, lease, &job.answers()[places(lease)], shared);
            shared.send(Event::Counted(id, result));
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
        retries: Default::default(),
    };
    if let Err(error) = result.save_in(&shared.outbox) {
        shared
            .log
            .say(&format!("A result is kept in memory only: {error:#}"));
    }
    result
}
