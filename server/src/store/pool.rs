//! Runs database work away from the async threads: one writer, and a few readers.
//!
//! The writer commits in groups. All the jobs that arrived during one sync share the next, each in
//! a savepoint of its own, and none is answered before that sync has returned.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::thread;

use tokio::sync::{Semaphore, mpsc, oneshot, watch};

use super::{DatabaseFile, Store};
use crate::error::{Error, Result};

const READERS: usize = 4;
const QUEUE_LENGTH: usize = 4096;
const MAX_GROUP: usize = 256;

/// Does its work, and returns what is left to do once the commit's outcome is known.
type Job = Box<dyn FnOnce(&Store) -> Reply + Send>;
type Reply = Box<dyn FnOnce(Result<()>)>;

pub struct Pool {
    // Dropped first, so that the writer closes last and folds the write-ahead log into the file.
    readers: Arc<Mutex<Vec<Store>>>,
    free_readers: Arc<Semaphore>,
    jobs: mpsc::Sender<Job>,
    /// Whether the last attempt to change the database worked.
    commits: watch::Receiver<Result<()>>,
}

impl Pool {
    /// Starts the writer's thread, which ends when the pool is dropped.
    pub fn start(
        file: &DatabaseFile,
        writer: Store,
    ) -> anyhow::Result<(Self, thread::JoinHandle<()>)> {
        let readers = (0..READERS).map(|_| file.reader());
        let readers = readers.collect::<anyhow::Result<_>>()?;
        let (jobs, queue) = mpsc::channel(QUEUE_LENGTH);
        let (announce, commits) = watch::channel(Ok(()));
        let thread = thread::Builder::new().name("writer".into());
        let thread = thread.spawn(move || write_groups(&writer, queue, &announce))?;
        let pool = Self {
            readers: Arc::new(Mutex::new(readers)),
            free_readers: Arc::new(Semaphore::new(READERS)),
            jobs,
            commits,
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
        let permit = self.free_readers.clone().acquire_owned().await;
        let readers = self.readers.clone();
        let task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            let idle = || readers.lock().expect("nothing panics under this lock");
            let store = idle().pop().expect("there is a reader for each permit");
            let outcome = (store.execute("BEGIN", [])).and_then(|_| survive(|| work(&store)));
            store.roll_back();
            idle().push(store);
            outcome
        });
        let stopping = |_| Error::Unavailable("it is stopping".into());
        task.await.map_err(stopping)?
    }

    /// Changes whenever the database does, or fails to.
    pub fn commits(&self) -> watch::Receiver<Result<()>> {
        self.commits.clone()
    }
}

fn write_groups(
    store: &Store,
    mut queue: mpsc::Receiver<Job>,
    announce: &watch::Sender<Result<()>>,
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
