//! The auditor: one count at a time, so never more than one core.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::Mutex;

use super::counter_thread::count;
use crate::error::{Error, Result};
use crate::scheduler::{Assignment, Finding};
use crate::service::Service;
use crate::trust::audit::{Target, needs_second_count};

/// Answers that the last recount made for the batches after its own, by campaign and batch. Each
/// is used once, so a batch that is recounted twice is counted twice.
pub type Ahead = Arc<Mutex<BTreeMap<(u16, u32), Vec<u64>>>>;

pub async fn audit_next(service: Service, ahead: Ahead) -> Result<bool> {
    let Some(assignment) = service
        .write(|scheduler| scheduler.next_assignment())
        .await?
    else {
        return Ok(false);
    };
    let finding = match assignment.target {
        Target::Disputed(unit) | Target::Spot(unit) => audit(&assignment, unit).await?,
        Target::WholeBatch => recount(&assignment, &ahead).await?,
    };
    service
        .write(move |scheduler| scheduler.record(&assignment, finding))
        .await?;
    Ok(true)
}

async fn audit(
    Assignment {
        campaign, batch, ..
    }: &Assignment,
    unit: u32,
) -> Result<Finding> {
    let problem = campaign.subject.as_problem();
    let count_unit = || count(problem, unit..=unit, problem.audit_method());
    let found = count_unit().await?;
    if needs_second_count(batch, unit, found[0]) && count_unit().await? != found {
        return Err(Error::Internal(format!(
            "two counts of unit {unit} of {} differ",
            campaign.name
        )));
    }
    Ok(Finding(found))
}

/// A recount uses the fast method, unless an audit shows that to be wrong on this batch.
async fn recount(assignment: &Assignment, ahead: &Ahead) -> Result<Finding> {
    let Assignment {
        campaign,
        batch,
        number,
        ..
    } = assignment;
    let answers = count_with_run(assignment, ahead).await?;
    if !batch.refutes(&answers) {
        return Ok(Finding(answers));
    }
    tracing::error!(
        campaign.name,
        number,
        "the fast method contradicts an audit"
    );
    let problem = campaign.subject.as_problem();
    let answers = count(problem, batch.ids.clone(), problem.audit_method()).await?;
    if !batch.refutes(&answers) {
        return Ok(Finding(answers));
    }
    Err(Error::Internal(format!(
        "no recount of batch {number} of {} agrees with its audits",
        campaign.name
    )))
}

async fn count_with_run(
    Assignment {
        campaign,
        number,
        run,
        ..
    }: &Assignment,
    ahead: &Ahead,
) -> Result<Vec<u64>> {
    let mut ahead = ahead.lock().await;
    if let Some(answers) = ahead.remove(&(campaign.id, *number)) {
        return Ok(answers);
    }
    let problem = campaign.subject.as_problem();
    let mut answers = count(problem, run.clone(), problem.fast_method()).await?;
    let size = campaign.batch_size as usize;
    if answers.len() > size {
        let keys = (number + 1..).map(|next| (campaign.id, next));
        ahead.extend(keys.zip(answers[size..].chunks(size).map(Vec::from)));
        answers.truncate(size);
    }
    Ok(answers)
}
