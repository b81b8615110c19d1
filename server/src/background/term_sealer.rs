//! Seals confirmed terms in their order, one on each thread, with the time that nothing else wants.

use std::sync::Arc;

use loshu_results::term_files::TermSeal;
use tokio::sync::Mutex;

use super::counter_thread::{count, count_when_idle};
use super::sealer::LARGEST_INSTANT_ORDER;
use crate::error::Result;
use crate::scheduler::UnsealedTerm;
use crate::service::Service;

/// The terms that the threads are sealing, by campaign and term. A restart loses only these.
pub type InHand = Arc<Mutex<Vec<(u16, u32)>>>;

pub async fn seal_next(service: Service, in_hand: InHand) -> Result<bool> {
    let key = |it: &UnsealedTerm| (it.campaign.id, it.term);
    // Locked during the read, so that no term is finished between the read and the choice.
    let mut taken = in_hand.lock().await;
    let limit = taken.len() as u32 + 1;
    let unsealed = service.read(move |reports| reports.setup.unsealed_terms(reports.store, limit));
    let Some(next) = unsealed
        .await?
        .into_iter()
        .find(|it| !taken.contains(&key(it)))
    else {
        return Ok(false);
    };
    let mine = key(&next);
    taken.push(mine);
    drop(taken);
    let sealed = seal(&service, next).await;
    in_hand.lock().await.retain(|other| *other != mine);
    sealed.map(|()| true)
}

async fn seal(service: &Service, unsealed: UnsealedTerm) -> Result<()> {
    let (campaign, term, value) = (unsealed.campaign, unsealed.term, unsealed.value);
    let terms = campaign.require_terms()?.all;
    let prime = terms.draw_prime(&mut rand::rng());
    let (problem, ids) = terms.seal(term, prime)?;
    let asked = campaign.clone();
    let progress = service
        .read(move |reports| reports.store.progress(&asked))
        .await?;
    // On a busy machine, the lowest priority would hold a finished campaign up for hours.
    let answers =
        if progress.confirmed == progress.batches || problem.order() <= LARGEST_INSTANT_ORDER {
            count(&problem, ids, problem.fast_method()).await?
        } else {
            count_when_idle(&problem, ids).await?
        };
    let seal = TermSeal::new(term, value, prime, &answers);
    let taken = service.write(move |scheduler| scheduler.take_term_seal(&campaign, seal));
    taken.await.map(drop)
}
