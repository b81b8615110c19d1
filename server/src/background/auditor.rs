//! The auditor: one count at a time, so never more than one core.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::Mutex;

use super::counter_thread::{count, count_at};
use crate::error::{Error, Result};
use crate::numbers::{BatchNumber, UnitId};
use crate::scheduler::AuditOrder;
use crate::service::Service;
use crate::trust::audit::Scope;

/// Answers that the last recount made for the batches after its own, by campaign and batch. Each
/// is used once, so a batch that is recounted twice is counted twice.
pub type Ahead = Arc<Mutex<BTreeMap<(u16, BatchNumber), Vec<u64>>>>;

/// That leaves the auditor a tenth of a busy core.
const NICE_FOR_A_SAMPLE: i32 = 10;

pub async fn audit_next(service: Service, ahead: Ahead) -> Result<bool> {
    let Some(order) = service.write(|scheduler| scheduler.next_audit()).await? else {
        return Ok(false);
    };
    let answers = match order.scope {
        Scope::Disputed(unit) | Scope::Spot(unit) => audit(&order, unit).await?,
        Scope::WholeBatch => recount(&order, &ahead).await?,
    };
    let (key, scope) = (order.batch.key, order.scope);
    let recorded = service.write(move |scheduler| scheduler.record_audit(key, scope, &answers));
    recorded.await.map(|()| true)
}

async fn audit(order: &AuditOrder, unit @ UnitId(id): UnitId) -> Result<Vec<u64>> {
    let (name, problem) = (&order.campaign.name, order.campaign.subject.as_problem());
    let nice = order.can_wait.then_some(NICE_FOR_A_SAMPLE);
    let count_unit = || count_at(nice, problem, id..=id, problem.audit_method());
    let found = count_unit().await?;
    if order.batch.needs_second_count(unit, found[0]) && count_unit().await? != found {
        return Err(Error::Internal(format!(
            "two counts of unit {id} of {name} differ"
        )));
    }
    Ok(found)
}

/// A recount uses the fast method, unless an audit shows that to be wrong on this batch.
async fn recount(order: &AuditOrder, ahead: &Ahead) -> Result<Vec<u64>> {
    let (campaign, batch, number) = (&order.campaign, &order.batch, order.batch.key.number);
    let answers = count_with_run(order, ahead).await?;
    if !batch.refutes(&answers) {
        return Ok(answers);
    }
    tracing::error!(
        campaign.name,
        number,
        "the fast method contradicts an audit"
    );
    let problem = campaign.subject.as_problem();
    let answers = count(problem, batch.ids.clone(), problem.audit_method()).await?;
    if !batch.refutes(&answers) {
        return Ok(answers);
    }
    Err(Error::Internal(format!(
        "no recount of batch {number} of {} agrees with its audits",
        campaign.name
    )))
}

async fn count_with_run(order: &AuditOrder, ahead: &Ahead) -> Result<Vec<u64>> {
    let (campaign, number) = (&order.campaign, order.batch.key.batch_number());
    let mut ahead = ahead.lock().await;
    if let Some(answers) = ahead.remove(&(campaign.id, number)) {
        return Ok(answers);
    }
    let problem = campaign.subject.as_problem();
    let answers = count(problem, order.run.clone(), problem.fast_method()).await?;
    let mut by_batch = answers.chunks(campaign.batch_size as usize).map(Vec::from);
    let own = by_batch.next().unwrap_or_default();
    let keys = campaign
        .batches_after(number)
        .map(|next| (campaign.id, next));
    ahead.extend(keys.zip(by_batch));
    Ok(own)
}
