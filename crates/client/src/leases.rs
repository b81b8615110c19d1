//! The leases that the client holds: it has them counted, renews them, and hands back the rest.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{mem, thread};

use loshu_protocol::Lease;

use crate::queue::RunId;
use crate::remote::{MOST_IN_FLIGHT, Remote};
use crate::reply::Failure;
use crate::run_length::RunLengths;
use crate::worker::{self, Run, Shared};

#[derive(Default)]
pub struct Leases {
    runs: BTreeMap<RunId, HeldRun>,
    last_id: RunId,
    /// Leases that will get no result, after their token.
    pub abandoned: Vec<(String, Vec<Lease>)>,
    /// How many more batches may be leased.
    pub batches_left: u32,
    pub run_lengths: RunLengths,
}

struct HeldRun {
    run: Run,
    /// How many of its leases have a result.
    counted: usize,
    ends_soon: bool,
    /// None once the server will renew its leases no more.
    renew_at: Option<Instant>,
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
        let lasting = self.runs.values().filter(|held| !held.ends_soon).count();
        lasting < threads && self.runs.len() < 2 * threads
    }

    pub fn start(&mut self, run: Run, shared: &Arc<Shared>) {
        self.batches_left = self.batches_left.saturating_sub(run.leases.len() as u32);
        self.last_id += 1;
        let (id, shared) = (self.last_id, shared.clone());
        let held = HeldRun {
            run: run.clone(),
            counted: 0,
            ends_soon: false,
            renew_at: renewal_time(run.leases[0].expires_in),
        };
        self.runs.insert(id, held);
        shared.queue.add(id);
        thread::spawn(move || worker::work(id, &run, &shared));
    }

    pub fn note_ends_soon(&mut self, id: RunId, effort: Duration) {
        if let Some(held) = self.runs.get_mut(&id) {
            let Run {
                leases, problem, ..
            } = &held.run;
            let best_run = problem.best_run(leases[0].last - leases[0].first + 1);
            self.run_lengths
                .learn(&leases[0].campaign, leases.len(), effort, best_run);
            held.ends_soon = true;
        }
    }

    pub fn note_counted(&mut self, id: RunId) {
        self.runs.entry(id).and_modify(|held| held.counted += 1);
    }

    /// Abandons the run's leases that have no result.
    pub fn end(&mut self, id: RunId) {
        if let Some(HeldRun {
            mut run, counted, ..
        }) = self.runs.remove(&id)
            && counted < run.leases.len()
        {
            self.abandoned
                .push((run.token, run.leases.split_off(counted)));
        }
    }

    pub fn deadlines(&self) -> impl Iterator<Item = Instant> {
        self.runs.values().filter_map(|held| held.renew_at)
    }

    pub fn renew(&mut self, remote: &mut Remote) -> Result<(), Failure> {
        let is_due = |held: &&mut HeldRun| held.renew_at.is_some_and(|at| at <= Instant::now());
        for held in self.runs.values_mut().filter(is_due) {
            // After a refusal the count goes on, since a late result is still stored.
            let open = &held.run.leases[held.counted..];
            let terms = for_each(remote, open, |remote, id| remote.renew(&held.run.token, id))?;
            held.renew_at = terms.into_iter().min().and_then(renewal_time);
        }
        Ok(())
    }

    /// Tries once. A lease that is not handed back expires by itself.
    pub fn hand_back(&mut self, remote: &mut Remote) -> Result<(), Failure> {
        for (token, leases) in mem::take(&mut self.abandoned) {
            for_each(remote, &leases, |remote, id| remote.hand_back(&token, id))?;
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
