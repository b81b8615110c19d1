//! One run of leases, counted as one job on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use counter_wasm::{Job, Problem, Step};
use loshu_protocol::{Lease, Submission};

use crate::build_name;
use crate::display::Display;
use crate::machine;
use crate::outbox::Parcel;
use crate::pacer::{Pace, Pacer};
use crate::seats::Seats;
use crate::stride::{self, Strides};

/// The next run is leased this long before a task ends, so that no core waits for the network.
const LEAD: Duration = Duration::from_secs(4);
/// Before this share of a job is done, its pace says little.
const FIRST_RELIABLE_SHARE: f64 = 0.1;

/// What all tasks share.
pub struct Workshop {
    pub outbox: PathBuf,
    pub pace: Pace,
    pub seats: Seats,
    pub display: Display,
    /// Once this is set, every task ends within a step.
    pub stop: Arc<AtomicBool>,
}

/// Leases on consecutive batches, with all that is needed to count them and to answer for them.
#[derive(Clone)]
pub struct Assignment {
    /// Never empty.
    pub leases: Vec<Lease>,
    pub problem: Problem,
    pub server: String,
    /// The token that took the leases.
    pub token: String,
}

enum News {
    /// The effort that the whole job seems to take, and the time until it ends.
    Forecast(Duration, Duration),
    /// The result for the next lease.
    Counted(Parcel),
}

pub struct Task {
    pub assignment: Assignment,
    /// None once the server will renew its leases no more.
    pub renew_at: Option<Instant>,
    counted: usize,
    time_left: Duration,
    news: Receiver<News>,
    thread: JoinHandle<Result<()>>,
}

impl Task {
    pub fn start(assignment: Assignment, workshop: Arc<Workshop>) -> Self {
        let (reporter, news) = mpsc::channel();
        Self {
            renew_at: renewal_time(assignment.leases[0].expires_in),
            assignment: assignment.clone(),
            counted: 0,
            time_left: Duration::MAX,
            news,
            thread: thread::spawn(move || count(&assignment, &workshop, &reporter)),
        }
    }

    /// Returns the results that have become ready, and notes the job's pace in `strides`.
    pub fn catch_up(&mut self, strides: &mut Strides) -> Vec<Parcel> {
        let (leases, mut parcels) = (&self.assignment.leases, Vec::new());
        let batch_size = leases[0].last - leases[0].first + 1;
        let best_run = self.assignment.problem.best_run(batch_size);
        for news in self.news.try_iter() {
            match news {
                News::Forecast(whole, left) => {
                    self.time_left = left;
                    if left < LEAD {
                        strides.learn(&leases[0].campaign, leases.len(), whole, best_run);
                    }
                }
                News::Counted(parcel) => parcels.push(parcel),
            }
        }
        self.counted += parcels.len();
        parcels
    }

    /// The leases that have no result yet, each with its token.
    pub fn open_leases(&self) -> impl Iterator<Item = (String, String)> {
        let open = self.assignment.leases[self.counted..].iter();
        open.map(|lease| (self.assignment.token.clone(), lease.id.clone()))
    }

    pub fn ends_soon(&self) -> bool {
        self.time_left < LEAD
    }

    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn join(self) -> Result<()> {
        self.thread
            .join()
            .map_err(|_| anyhow!("a counting thread crashed"))?
    }
}

/// When to renew a lease that has this many seconds left.
pub fn renewal_time(expires_in: u64) -> Option<Instant> {
    Instant::now().checked_add(Duration::from_secs(expires_in.max(1)) / 2)
}

fn label(first: &Lease, last: &Lease) -> String {
    format!("{}, IDs {}-{}", first.campaign, first.first, last.last)
}

fn count(assignment: &Assignment, workshop: &Workshop, reporter: &Sender<News>) -> Result<()> {
    let Assignment {
        leases, problem, ..
    } = assignment;
    let (first, last) = (&leases[0], &leases[leases.len() - 1]);
    let cannot_count = || format!("cannot count {}", label(first, last));
    let _seat = workshop.seats.take();
    let show_progress = workshop.display.add_bar(&label(first, last));
    let (began, mut pacer) = (Instant::now(), Pacer::new(workshop.pace));
    let mut job = Job::new(problem, first.first..=last.last, problem.fast_method())
        .with_context(cannot_count)?;
    let mut open = leases.iter().peekable();
    while open.peek().is_some() && !workshop.stop.load(Ordering::Relaxed) {
        let done = match job.step().with_context(cannot_count)? {
            Step::Working(share) => share,
            Step::Done(_) => 1.0,
        };
        show_progress(done);
        let places = |lease: &Lease| {
            (lease.first - first.first) as usize..(lease.last - first.first) as usize + 1
        };
        let is_ready = |lease: &&Lease| places(lease).end <= job.answers().len();
        if !pacer.is_due() && !open.peek().is_some_and(is_ready) {
            continue;
        }
        pacer.rest(&workshop.stop);
        if done >= FIRST_RELIABLE_SHARE {
            let whole = stride::effort(machine::thread_cpu_time(), began.elapsed()).div_f64(done);
            let left = began.elapsed().mul_f64(1.0 / done - 1.0);
            _ = reporter.send(News::Forecast(whole, left));
        }
        while let Some(lease) = open.next_if(is_ready) {
            let parcel = save(assignment, lease, &job.answers()[places(lease)], workshop);
            _ = reporter.send(News::Counted(parcel));
            // A wait for the disk would look like a wait for the core.
            pacer = Pacer::new(workshop.pace);
        }
    }
    Ok(())
}

fn save(assignment: &Assignment, lease: &Lease, answers: &[u64], workshop: &Workshop) -> Parcel {
    let mut parcel = Parcel {
        server: assignment.server.clone(),
        token: assignment.token.clone(),
        lease: lease.id.clone(),
        label: label(lease, lease),
        result: Submission {
            counts: answers.iter().map(u64::to_string).collect(),
            build: Some(build_name()),
        },
        file: None,
    };
    if let Err(error) = parcel.save_in(&workshop.outbox) {
        let line = format!("A result is kept in memory only: {error:#}");
        workshop.display.say(&line);
    }
    parcel
}
