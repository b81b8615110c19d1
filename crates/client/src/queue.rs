//! The runs that are leased, in order. The first few are counted, and the rest wait for their turn.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// Numbers rise in the order in which the runs were leased.
pub type RunId = u64;

/// Checks are counted, and not seconds, so that a process that was suspended does not seem hung.
const MOST_SILENT_CHECKS: u32 = 2;
const NO_PANIC: &str = "nothing panics with this lock";

#[derive(Default)]
pub struct Queue {
    runs: Mutex<Runs>,
    changed: Condvar,
}

type Runs = BTreeMap<RunId, Entry>;

struct Entry {
    /// The most runs that may be counted at once while this one is.
    threads: usize,
    /// When its thread's latest rest ends. A thread rests after each step or two, if only for no time.
    awake_at: Instant,
    /// How many checks have found it awake, and with its turn, since then.
    silent_checks: u32,
}

impl Queue {
    pub fn add(&self, id: RunId, threads: usize) {
        let entry = Entry {
            threads,
            awake_at: Instant::now(),
            silent_checks: 0,
        };
        self.runs().insert(id, entry);
    }

    /// The threads of these runs end within a step.
    pub fn remove(&self, is_removed: impl Fn(RunId) -> bool) {
        self.runs().retain(|&id, _| !is_removed(id));
        self.changed.notify_all();
    }

    pub fn remove_waiting(&self) {
        let first = first_waiting(&self.runs());
        self.remove(|id| id >= first);
    }

    /// Returns whether the run is still to be counted, as [`Self::rest`] does.
    pub fn wait_for_turn(&self, id: RunId) -> bool {
        let must_wait = |runs: &mut Runs| runs.contains_key(&id) && id >= first_waiting(runs);
        self.changed
            .wait_while(self.runs(), must_wait)
            .expect(NO_PANIC)
            .contains_key(&id)
    }

    pub fn rest(&self, id: RunId, time: Duration) -> bool {
        let mut runs = self.runs();
        if let Some(entry) = runs.get_mut(&id) {
            (entry.awake_at, entry.silent_checks) = (Instant::now() + time, 0);
        }
        let woken = self
            .changed
            .wait_timeout_while(runs, time, |runs| runs.contains_key(&id));
        woken.expect(NO_PANIC).0.contains_key(&id)
    }

    /// Returns the runs whose threads have not ended a step over the last few calls.
    pub fn check_for_hung(&self) -> Vec<RunId> {
        let (mut runs, mut hung) = (self.runs(), Vec::new());
        let counting = ..first_waiting(&runs);
        for (&id, entry) in runs.range_mut(counting) {
            entry.silent_checks += u32::from(entry.awake_at < Instant::now());
            hung.extend((entry.silent_checks > MOST_SILENT_CHECKS).then_some(id));
        }
        hung
    }

    fn runs(&self) -> MutexGuard<'_, Runs> {
        self.runs.lock().expect(NO_PANIC)
    }
}

fn first_waiting(runs: &Runs) -> RunId {
    let mut threads = usize::MAX;
    let first = runs.iter().enumerate().find(|(place, (_, entry))| {
        threads = threads.min(entry.threads);
        *place >= threads
    });
    first.map_or(RunId::MAX, |(_, (&id, _))| id)
}
