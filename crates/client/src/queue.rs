//! The runs that are leased, in order. The first few are counted, and the rest wait for their turn.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

/// Numbers rise in the order in which the runs were leased.
pub type RunId = u64;

const NO_PANIC: &str = "nothing panics with this lock";

pub struct Queue {
    threads: usize,
    runs: Mutex<BTreeSet<RunId>>,
    changed: Condvar,
}

impl Queue {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            runs: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    pub fn add(&self, id: RunId) {
        self.runs().insert(id);
    }

    /// The threads of these runs end within a step.
    pub fn remove(&self, is_removed: impl Fn(RunId) -> bool) {
        self.runs().retain(|&id| !is_removed(id));
        self.changed.notify_all();
    }

    /// Returns whether the run is still to be counted, as [`Self::rest`] does.
    pub fn wait_for_turn(&self, id: RunId) -> bool {
        let must_wait = |runs: &mut BTreeSet<_>| runs.iter().skip(self.threads).any(|&it| it == id);
        self.changed
            .wait_while(self.runs(), must_wait)
            .expect(NO_PANIC)
            .contains(&id)
    }

    pub fn rest(&self, id: RunId, time: Duration) -> bool {
        let woken = self
            .changed
            .wait_timeout_while(self.runs(), time, |runs| runs.contains(&id));
        woken.expect(NO_PANIC).0.contains(&id)
    }

    fn runs(&self) -> MutexGuard<'_, BTreeSet<RunId>> {
        self.runs.lock().expect(NO_PANIC)
    }
}
