//! Shows how far a count has come, and says what was saved when a signal stops it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use counter_wasm::count::Job;
use loshu_terminal::{self as terminal, Bulletins, Interruption, Outlook, ProgressBar};

use crate::saving::Saving;

/// Progress moves within a unit too, since one of order 8 takes seconds.
const TICKS_PER_ID: u64 = 1000;
const REFRESH: Duration = Duration::from_millis(200);
/// A signal waits for this many refreshes for a write to end. A full pipe may never take it.
const LONGEST_WAIT: u32 = 50;

pub struct Progress<'a> {
    label: String,
    saving: &'a Saving<'a>,
    ids: u32,
    ticks: AtomicU64,
    /// How many IDs have been saved. Its lock is held during a write, so a stop tears no row.
    saved: Mutex<u32>,
    bar: ProgressBar,
    interruption: Interruption,
}

impl<'a> Progress<'a> {
    /// Runs `count`, which has this many `ids` to count.
    pub fn show(
        label: String,
        saving: &'a Saving<'a>,
        ids: u32,
        count: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<()> {
        let interruption = Interruption::hold_back();
        saving.announce_resume();
        let all = u64::from(saving.resumed_ids() + ids);
        let progress = &Self {
            bar: terminal::counting_bar(label.clone(), all * TICKS_PER_ID),
            label,
            saving,
            ids,
            ticks: AtomicU64::new(0),
            saved: Mutex::new(0),
            interruption,
        };
        thread::scope(|scope| {
            let (_is_running, ended) = mpsc::channel();
            let reporter =
                thread::Builder::new().spawn_scoped(scope, move || progress.report_until(&ended));
            reporter.context("cannot start a thread")?;
            count(progress)
        })
    }

    /// Runs a job of this many `ids` to its end.
    pub fn run(&self, job: Job, ids: u32) -> Result<Vec<u64>> {
        let (ticks, mut shown) = (u64::from(ids) * TICKS_PER_ID, 0);
        let mut show = |share: f64| {
            let reached = shown.max((share * ticks as f64) as u64);
            self.ticks.fetch_add(reached - shown, Relaxed);
            shown = reached;
        };
        let answers = job.run(&mut show)?;
        show(1.0);
        Ok(answers)
    }

    /// Has `write` save the next `ids`, with the bar out of its way.
    pub fn save(&self, ids: u32, write: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut saved = self.saved.lock().expect("the reporter does not panic");
        self.bar.suspend(write)?;
        *saved += ids;
        self.stop_if_asked(&saved);
        Ok(())
    }

    fn report_until(&self, ended: &Receiver<()>) {
        let (started, mut bulletins, mut waited) = (Instant::now(), Bulletins::default(), 0);
        let inherited = self.saving.resumed_ids();
        while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
            let Ok(saved) = self.saved.try_lock() else {
                waited += u32::from(self.interruption.has_come());
                if waited > LONGEST_WAIT {
                    self.interruption.let_through();
                }
                continue;
            };
            self.stop_if_asked(&saved);
            let ticks = self.ticks.load(Relaxed);
            let now = Outlook {
                total: inherited + self.ids,
                inherited,
                counted: ticks as f64 / TICKS_PER_ID as f64,
                elapsed: started.elapsed(),
            };
            self.bar
                .set_position(u64::from(inherited) * TICKS_PER_ID + ticks);
            self.bar.set_message(now.summary());
            let advice = self.saving.advice(*saved);
            if let Some(line) = bulletins.next(now, &advice, self.bar.is_hidden()) {
                let label = &self.label;
                self.bar
                    .suspend(|| terminal::note(&format!("{label}: {line}")));
            }
        }
    }

    fn stop_if_asked(&self, saved: &MutexGuard<u32>) {
        if self.interruption.has_come() {
            self.bar.finish_and_clear();
            let counted = (self.ticks.load(Relaxed) / TICKS_PER_ID) as u32;
            terminal::note(&self.saving.stop_message(**saved, counted));
            self.interruption.let_through();
        }
    }
}
