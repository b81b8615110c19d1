//! Counts the seals, on one thread that gives way to all others until a total waits for it.

use super::counter_thread::{count, count_when_idle};
use crate::error::Result;
use crate::service::Service;

/// A restart loses at most this many units: a few seconds at order 7.
const UNITS_AT_ONCE: u32 = 200;
/// Up to this order a seal takes milliseconds, so giving way would gain nothing.
pub const LARGEST_INSTANT_ORDER: u32 = 5;

pub async fn seal_next(service: Service) -> Result<bool> {
    let next = service.write(|scheduler| match scheduler.tend_seals()? {
        Some(attempt) => Ok(Some((scheduler.is_awaited(&attempt)?, attempt))),
        None => Ok(None),
    });
    let Some((is_awaited, attempt)) = next.await? else {
        return Ok(false);
    };
    let (first, last) = attempt.seal.uncounted().into_inner();
    let ids = first..=last.min(first + UNITS_AT_ONCE - 1);
    let problem = attempt.seal.problem();
    let answers = if is_awaited || attempt.seal.order() <= LARGEST_INSTANT_ORDER {
        // On a busy machine, the lowest priority would hold a finished campaign up for hours.
        count(&problem, ids, problem.fast_method()).await?
    } else {
        count_when_idle(&problem, ids).await?
    };
    service
        .write(move |scheduler| scheduler.extend_seal(attempt, &answers))
        .await?;
    Ok(true)
}
