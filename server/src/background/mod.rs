//! What the server does beside answering requests.

mod auditor;
mod counter_thread;
mod local;
mod sealer;
mod term_sealer;

use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::error::Result;
use crate::scheduler::add_up;
use crate::service::Service;

/// An idle task looks for work after each commit, but no more often than this.
const REST: Duration = Duration::from_millis(25);
/// And at least this often, since leases expire without a commit.
const LONGEST_SLEEP: Duration = Duration::from_secs(5);

/// Starts the tasks. They end when the set is dropped.
pub fn start(service: &Service, local_workers: u16) -> JoinSet<()> {
    let mut tasks = JoinSet::new();
    tasks.spawn(repeat("review", service.clone(), review));
    tasks.spawn(repeat("add up", service.clone(), conclude));
    let ahead = auditor::Ahead::default();
    let audit = move |service| auditor::audit_next(service, ahead.clone());
    tasks.spawn(repeat("audit", service.clone(), audit));
    tasks.spawn(repeat("seal", service.clone(), sealer::seal_next));
    let in_hand = term_sealer::InHand::default();
    for _ in 0..service.setup().seal_threads {
        let in_hand = in_hand.clone();
        let seal = move |service| term_sealer::seal_next(service, in_hand.clone());
        tasks.spawn(repeat("seal a term", service.clone(), seal));
    }
    for _ in 0..local_workers {
        tasks.spawn(repeat("count locally", service.clone(), local::count_next));
    }
    tasks
}

/// Takes `step` for ever. A step returns whether it found work, in which case more may be waiting.
async fn repeat<F: Future<Output = Result<bool>>>(
    job: &str,
    service: Service,
    step: impl Fn(Service) -> F,
) {
    let mut commits = service.pool.commits();
    loop {
        commits.mark_unchanged();
        match step(service.clone()).await {
            Ok(true) => {}
            Ok(false) => {
                sleep(REST).await;
                let _ = tokio::time::timeout(LONGEST_SLEEP, commits.changed()).await;
            }
            Err(error) => {
                tracing::error!(%error, "cannot {job}; will try again");
                sleep(LONGEST_SLEEP).await;
            }
        }
    }
}

async fn review(service: Service) -> Result<bool> {
    service.write(|scheduler| scheduler.review_some()).await
}

async fn conclude(service: Service) -> Result<bool> {
    for campaign in service.setup().campaigns() {
        let (to_add, to_conclude) = (campaign.clone(), campaign.clone());
        let sum = service.read(move |reports| {
            // The sum would be thrown away, and made again after every commit.
            let (setup, store) = (reports.setup, reports.store);
            if setup.unfinished_seal(store, &to_add)?.is_some()
                || setup.waits_for_terms(store, &to_add)?
            {
                return Ok(None);
            }
            add_up(store, &to_add)
        });
        if let Some(sum) = sum.await? {
            service
                .write(move |scheduler| scheduler.conclude(&to_conclude, sum))
                .await?;
        }
    }
    Ok(false)
}
