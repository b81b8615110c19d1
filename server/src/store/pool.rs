//! Runs database work away from the async threads: one writer, and a few readers.
//!
//! The writer commits in groups. All the jobs that arrived during one sync share the next, each in
//! a savepoint of its own, and none is answered before that sync has returned. That part
//! is ours, since a pool lends a connection to one job at a time, which would cost a sync for each.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use deadpool::unmanaged;
use tokio::sync::{Semaphore, mpsc, oneshot, watch};
use tokio::time::timeout;

use super::erasure::{SweepRequest, Sweeper};
use super::{DatabaseFile, Store};
use crate::error::{Error, Result};

const READERS: usize = 4;
const QUEUE_LENGTH: usize = 4096;
const MAX_GROUP: usize = 256;
const TRIAL_TIMEOUT: Duration = Duration::from_secs(1);

/// Does its work, and returns what is left to do once the commit's outcome is known.
type Job = Box<dyn FnOnce(&Store) -> Reply + Send>;
type Reply = Box<dyn FnOnce(Result<()>)>;

pub struct Pool {
    // Dropped first, so that the writer closes last and folds the write-ahead log into the file.
    readers: unmanaged::Pool<Store>,
    jobs: mpsc::Sender<Job>,
    /// Whether the last attempt to change the database worked.
    commits: watch::Receiver<Result<()>>,
    /// Anybody may ask for a trial write, so only one waits at a time.
    trial: Arc<Semaphore>,
    sweep: SweepRequest,
}

impl Pool {
    /// Starts the writer's thread, which ends when the pool is dropped.
    pub fn start(
        file: &DatabaseFile,
        writer: Store,
    ) -> anyhow::Result<(Self, thread::JoinHandle<()>)> {
        let readers = (0..READERS).map(|_| file.reader());
        let readers = readers.collect::<anyhow::Result<Vec<_>>>()?;
        let sweeper = Sweeper::new();
        let sweep = sweeper.request.clone();
        let (jobs, queue) = mpsc::channel(QUEUE_LENGTH);
        let (announce, commits) = watch::channel(Ok(()));
        let thread = thread::Builder::new().name("writer".into());
        let thread = thread.spawn(move || write_groups(&writer, queue, &announce, sweeper))?;
        let pool = Self {
            readers: readers.into(),
            jobs,
            commits,
            trial: Arc::new(Semaphore::new(1)),
            sweep,
        };
        Ok((pool, thread))
    }

    /// Runs `work` atomically. If this returns `Ok`, its changes are on disk.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        let job: Job = Box::new(move |store| {
            let outcome = in_savepoint(store, work);
            Box::new(move |commit| {
                // The client may have hung up.
                let _ = reply.send(outcome.and_then(|value| commit.map(|()| value)));
            })
        });
        let busy = || Error::Unavailable("it is too busy".into());
        self.jobs.try_send(job).map_err(|_| busy())?;
        let lost = || Error::Unavailable("the database takes no changes".into());
        answer.await.map_err(|_| lost())?
    }

    /// Runs `work` on one moment of the database.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let stopping = || Error::Unavailable("it is stopping".into());
        let store = self.readers.get().await.map_err(|_| stopping())?;
        let task = tokio::task::spawn_blocking(move || {
            let outcome = (store.execute("BEGIN", [])).and_then(|_| survive(|| work(&store)));
            store.roll_back();
            outcome
        });
        task.await.map_err(|_| stopping())?
    }

    /// Changes whenever the database does, or fails to.
    pub fn commits(&self) -> watch::Receiver<Result<()>> {
        self.commits.clone()
    }

    /// Whether the database takes changes. If the last write failed, this tries one of its own:
    /// a load balancer sends none to a server that is unwell.
    pub async fn check_writable(&self) -> Result<()> {
        let mut commits = self.commits();
        if commits.borrow().is_ok() {
            return Ok(());
        }
        let trial = async {
            let Ok(turn) = self.trial.clone().try_acquire_owned() else {
                return drop(commits.changed().await);
            };
            let write = self.write(move |store| {
                let _turn = turn;
                store.write_nothing_new()
            });
            // Its outcome is announced like that of any write.
            _ = write.await;
        };
        _ = timeout(TRIAL_TIMEOUT, trial).await;
        self.commits.borrow().clone()
    }

    /// For a write that erases a name.
    pub fn sweep_request(&self) -> SweepRequest {
        self.sweep.clone()
    }
}

impl Store {
    /// Or a page that was once read wrongly would stay wrong.
    pub(crate) fn forget_cached_pages(&self) -> Result<()> {
        Ok(self.0.execute_batch("PRAGMA shrink_memory")?)
    }

    /// Writes a page and changes nothing. SQLite would skip an update to the same value.
    fn write_nothing_new(&self) -> Result<()> {
        let flip = "UPDATE volunteers SET joined_at = -joined_at WHERE id = 0";
        self.execute(flip, [])?;
        self.execute(flip, []).map(drop)
    }
}

fn write_groups(
    store: &Store,
    mut queue: mpsc::Receiver<Job>,
    announce: &watch::Sender<Result<()>>,
    mut sweeper: Sweeper,
) {
    while let Some(first) = queue.blocking_recv() {
        let changes_before = store.0.total_changes();
        let mut replies = Vec::new();
        let commit = store.transaction(|| {
            let waiting = std::iter::from_fn(|| queue.try_recv().ok());
            for job in std::iter::once(first).chain(waiting).take(MAX_GROUP) {
                replies.push(job(store));
                // On a full disk SQLite may undo the whole transaction, earlier jobs included.
                if store.0.is_autocommit() {
                    return Err(Error::Unavailable("the database cannot be written".into()));
                }
            }
            Ok(())
        });
        if commit.is_err() || store.0.total_changes() != changes_before {
            announce.send_modify(|last| *last = commit.clone());
        }
        if commit.is_ok() {
            sweeper.sweep_if_due(store);
        }
        for reply in replies {
            reply(commit.clone());
        }
    }
}

fn in_savepoint<T>(store: &Store, work: impl FnOnce(&Store) -> Result<T>) -> Result<T> {
    store.execute("SAVEPOINT job", [])?;
    let outcome = survive(|| work(store));
    let closed = match outcome {
        Ok(_) => Ok(0),
        Err(_) => store.execute("ROLLBACK TO job", []),
    };
    if let Err(error) = closed.and_then(|_| store.execute("RELEASE job", [])) {
        // Half a job must never be committed with the rest of its group.
        store.roll_back();
        return outcome.and(Err(error));
    }
    outcome
}

/// A bug in one request must not take the connection with it.
fn survive<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Error::Internal("a job panicked".into())))
}
