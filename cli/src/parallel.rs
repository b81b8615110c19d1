//! Spreads items over rayon's threads, and hands their outcomes on in the order of the items.
//!
//! The reordering is ours, since rayon gives outcomes in order only once all of them are done.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};
use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};

/// The number of cores that this process may use.
pub fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Runs `work` on each item, and `take` on each outcome as soon as all earlier ones were taken.
/// The first error ends the run once the items that have begun are over.
pub fn in_order<T: Send, R: Send>(
    items: Vec<T>,
    threads: NonZeroUsize,
    work: impl Fn(T) -> Result<R> + Sync,
    mut take: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.get().min(items.len()).max(1));
    let pool = pool.build().context("cannot start a thread")?;
    pool.in_place_scope(|scope| {
        // With no buffer, a thread learns of a failure before it starts another item.
        let (sender, outcomes) = mpsc::sync_channel(0);
        // The bridge starts the items in order, where a parallel vector would split them in halves.
        let items = items.into_iter().enumerate().par_bridge();
        let work = &work;
        scope.spawn(move |_| {
            items.try_for_each(|(index, item)| sender.send((index, work(item))).ok());
        });

        let mut early = BTreeMap::new();
        let mut taken = 0;
        for (index, outcome) in outcomes {
            early.insert(index, outcome);
            while let Some(outcome) = early.remove(&taken) {
                take(outcome?)?;
                taken += 1;
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();

    #[test]
    fn a_slow_item_keeps_its_place() {
        let (third_began, wait) = mpsc::channel();
        let wait = Mutex::new(wait);
        let work = |item| {
            match item {
                0 => wait.lock().unwrap().recv()?,
                2 => third_began.send(())?,
                _ => {}
            }
            Ok(item)
        };
        let mut taken = Vec::new();
        let take = |item| {
            taken.push(item);
            Ok(())
        };
        in_order(vec![0, 1, 2, 3], TWO, work, take).unwrap();
        assert_eq!(taken, [0, 1, 2, 3]);
    }

    #[test]
    fn all_before_an_error_is_taken_and_nothing_after() {
        let mut taken = Vec::new();
        let work = |item| {
            if item == 3 {
                anyhow::bail!("no")
            } else {
                Ok(item)
            }
        };
        let take = |item| {
            taken.push(item);
            Ok(())
        };
        assert!(in_order((0..100).collect(), TWO, work, take).is_err());
        assert_eq!(taken, [0, 1, 2]);
    }
}
