//! The leases that the client holds: it has them counted, renews them, and hands back the rest.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use std::{mem, thread};

use anyhow::{Result, ensure};
use loshu_protocol::Lease;

use crate::backoff::Backoff;
use crate::memory::Memory;
use crate::queue::RunId;
use crate::remote::{MOST_IN_FLIGHT, Remote};
use crate::reply::Failure;
use crate::run_length::RunLengths;
use crate::worker::{self, Event, Fault, Run, Shared};

/// The seconds between two checks for hung threads: half a lease's life, within these bounds.
const HANG_CHECK: (u64, u64) = (4, 60);
/// A hung thread cannot be killed, and may keep its core busy.
const MOST_HUNG_THREADS: usize = 4;

#[derive(Default)]
pub struct Leases {
    runs: BTreeMap<RunId, HeldRun>,
    last_id: RunId,
    /// Runs of leases that will get no result, each after its token.
    pub abandoned: Vec<(String, Vec<Lease>)>,
    /// How many more batches may be leased.
    pub batches_left: u32,
    pub run_lengths: RunLengths,
    pub memory: Memory,
    /// Holds back new runs while they keep failing.
    faults: Backoff,
    hang_check_at: Option<Instant>,
    hung_threads: Vec<JoinHandle<()>>,
}

struct HeldRun {
    run: Run,
    /// How many of its leases have a result.
    counted: usize,
    ends_soon: bool,
    /// None once the server will renew its leases no more.
    renew_at: Option<Instant>,
    thread: Option<JoinHandle<()>>,
}

impl Leases {
    pub fn new(batches_left: u32) -> Self {
        Self {
            batches_left,
            ..Self::default()
        }
    }

    pub fn runs(&self) -> usize {
        self.runs.len()
    }

    pub fn is_idle(&self) -> bool {
        self.runs.is_empty()
    }

    /// Whether a thread is free, or soon will be.
    pub fn wants_run(&self, threads: usize) -> bool {
        let limits = self.runs.values().map(|held| held.run.threads);
        let threads = limits.fold(threads, usize::min);
        let lasting = self.runs.values().filter(|held| !held.ends_soon).count();
        lasting < threads
            && self.runs.len() < 2 * threads
            && self.batches_left > 0
            && self.faults.is_over()
    }

    pub fn start(&mut self, run: Run, shared: &Arc<Shared>) {
        self.batches_left = self.batches_left.saturating_sub(run.leases.len() as u32);
        self.last_id += 1;
        let (id, its_run, its_shared) = (self.last_id, run.clone(), shared.clone());
        shared.queue.add(id, run.threads);
        let thread = thread::Builder::new().name("count".into());
        let thread = thread.spawn(move || worker::work(id, &its_run, &its_shared));
        if thread.is_err() {
            shared.send(Event::Ended(id, Err(Fault::OutOfMemory)));
        }
        let held = HeldRun {
            renew_at: renewal_time(run.leases[0].expires_in),
            run,
            counted: 0,
            ends_soon: false,
            thread: thread.ok(),
        };
        self.runs.insert(id, held);
    }

    pub fn note_ends_soon(&mut self, id: RunId, effort: Duration) {
        if let Some(held) = self.runs.get_mut(&id) {
            let leases = &held.run.leases;
            let best_run = held
                .run
                .problem
                .best_run(leases[0].last - leases[0].first + 1);
            self.run_lengths
                .learn(&leases[0].campaign, leases.len(), effort, best_run);
            held.ends_soon = true;
        }
    }

    pub fn note_counted(&mut self, id: RunId) {
        self.runs.entry(id).and_modify(|held| held.counted += 1);
    }

    /// Abandons the run's leases that have no result. It fails if counting cannot go on.
    pub fn end(&mut self, id: RunId, outcome: Result<(), Fault>, shared: &Shared) -> Result<()> {
        shared.queue.remove(|it| it == id);
        let Some(held) = self.runs.remove(&id) else {
            return Ok(());
        };
        let mut run = held.run;
        let (label, open) = (
            worker::label(&run.leases),
            run.leases.split_off(held.counted),
        );
        self.batches_left = self.batches_left.saturating_add(open.len() as u32);
        self.abandoned
            .extend((!open.is_empty()).then_some((run.token, open)));
        let cause = match outcome {
            Ok(()) => {
                self.faults.reset();
                return Ok(());
            }
            Err(Fault::SelfTest(error)) => return Err(error),
            Err(Fault::OutOfMemory) => {
                let jobs = run.threads.min(self.runs.len() + 1) as u64;
                self.memory
                    .note_refusal(jobs * run.problem.memory_per_job());
                "there is too little memory".into()
            }
            Err(Fault::Crash(cause)) => {
                shared.note_fault();
                cause
            }
            Err(Fault::Hang) => {
                shared.note_fault();
                self.hung_threads.retain(|thread| !thread.is_finished());
                self.hung_threads.extend(held.thread);
                "its thread hangs".into()
            }
        };
        shared.log.say(&format!("Handing back {label}: {cause}."));
        self.faults.pause(None);
        ensure!(
            self.hung_threads.len() < MOST_HUNG_THREADS,
            "{MOST_HUNG_THREADS} threads hang, and only a restart can end them"
        );
        Ok(())
    }

    pub fn end_all(&mut self, shared: &Shared) {
        while let Some(&id) = self.runs.keys().next() {
            _ = self.end(id, Ok(()), shared);
        }
    }

    /// Gives up the runs whose threads have stopped making progress.
    pub fn check_for_hung(&mut self, shared: &Shared) -> Result<()> {
        let now = Instant::now();
        if self.hang_check_at.is_some_and(|at| at > now) {
            return Ok(());
        }
        let lives = self.runs.values().map(|it| it.run.leases[0].expires_in);
        let period = lives
            .min()
            .map(|life| (life / 2).clamp(HANG_CHECK.0, HANG_CHECK.1));
        self.hang_check_at = period.map(|seconds| now + Duration::from_secs(seconds));
        let mut hung = shared.queue.check_for_hung().into_iter();
        hung.try_for_each(|id| self.end(id, Err(Fault::Hang), shared))
    }

    pub fn deadlines(&self) -> impl Iterator<Item = Instant> {
        let renewals = self.runs.values().map(|held| held.renew_at);
        renewals
            .chain([self.hang_check_at, self.faults.until()])
            .flatten()
    }

    pub fn renew(&mut self, remote: &mut Remote) -> Result<(), Failure> {
        let is_due = |held: &&mut HeldRun| held.renew_at.is_some_and(|at| at <= Instant::now());
        for held in self.runs.values_mut().filter(is_due) {
            // After a refusal the count goes on, since a late result is still stored.
            let open = &held.run.leases[held.counted..];
            let lives = for_each(remote, open, |remote, id| remote.renew(&held.run.token, id))?;
            held.renew_at = lives.into_iter().min().and_then(renewal_time);
        }
        Ok(())
    }

    /// Tries once. A lease that is not handed back expires by itself.
    pub fn hand_back(&mut self, remote: &mut Remote) -> Result<(), Failure> {
        for (token, leases) in mem::take(&mut self.abandoned) {
            match remote.hand_back_run(&token, &leases) {
                // Servers before version 0.2 take one lease at a time.
                Err(Failure::Refused(_)) => {
                    for_each(remote, &leases, |remote, id| remote.hand_back(&token, id))?;
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

/// Makes a request about each lease, and returns the answers that are not refusals.
fn for_each<T: Send>(
    remote: &mut Remote,
    leases: &[Lease],
    request: impl Fn(&mut Remote, &str) -> Result<T, Failure> + Sync,
) -> Result<Vec<T>, Failure> {
    (leases.chunks(MOST_IN_FLIGHT))
        .flat_map(|some| remote.at_once(some, |remote, lease| request(remote, &lease.id)))
        .filter(|reply| !matches!(reply, Err(Failure::Refused(_))))
        .collect()
}

/// When to renew a lease that has this many seconds left.
fn renewal_time(expires_in: u64) -> Option<Instant> {
    Instant::now().checked_add(Duration::from_secs(expires_in.max(1)) / 2)
}
