//! The server's own volunteer. It follows the same rules as any other, without HTTP in between.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::Duration;

use loshu_protocol::{Lease, RunRequest};

use super::counter_thread::count;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::service::Service;
use crate::trust::party::{Party, VolunteerId};

const RETRY: Duration = Duration::from_secs(5);
const LOCAL: Party = Party {
    volunteer: VolunteerId::LOCAL,
    network: None,
};

/// The site's hash covers the counting core, so it serves as the revision.
fn build_name() -> String {
    let (version, backend) = (
        env!("CARGO_PKG_VERSION"),
        counter_wasm::Backend::best().name(),
    );
    format!("local-{version}-{}-{backend}", crate::site::BUILD)
}

pub async fn count_next(service: Service) -> Result<bool> {
    let setup = service.setup();
    let best = |campaign: &Campaign| (campaign.name.clone(), campaign.best_run().into());
    let runs: BTreeMap<_, _> = setup.campaigns().iter().map(best).collect();
    let request = RunRequest {
        campaigns: Some(runs.keys().cloned().collect()),
        build: Some(build_name()),
        runs: Some(runs),
    };
    let run = match service
        .write(move |scheduler| scheduler.lease_run(LOCAL, &request))
        .await
    {
        Ok(Ok(lease)) => lease.into_run(),
        Ok(Err(_)) | Err(Error::Blocked | Error::VoidedBuild | Error::TooManyLeases(_)) => {
            return Ok(false);
        }
        Err(error) => return Err(error),
    };
    let problem = setup.campaign(&run[0].campaign)?.subject.as_problem();
    let ids = run[0].first..=run[run.len() - 1].last;
    let mut answers = tokio::select! {
        answers = count(problem, ids, problem.fast_method()) => answers?.into_iter(),
        never = keep_renewing(&service, &run) => match never {},
    };
    for lease in run {
        let answers = answers
            .by_ref()
            .take((lease.first..=lease.last).count())
            .collect();
        submit(&service, lease.id, answers).await;
    }
    Ok(true)
}

/// Tries for as long as the database is only busy or full, since the answers took CPU time.
async fn submit(service: &Service, lease_id: String, answers: Vec<u64>) {
    loop {
        let (id, answers, build) = (lease_id.clone(), answers.clone(), Some(build_name()));
        let stored = service.write(move |scheduler| scheduler.submit(LOCAL, &id, answers, build));
        match stored.await {
            Ok(_) => return,
            Err(Error::Unavailable(_)) => tokio::time::sleep(RETRY).await,
            Err(error) => return tracing::error!(%error, "the server's own result was refused"),
        }
    }
}

async fn keep_renewing(service: &Service, run: &[Lease]) -> Infallible {
    loop {
        tokio::time::sleep(service.setup().policy.lease_term / 2).await;
        for id in run.iter().map(|lease| lease.id.clone()) {
            // A lease that is over still takes its result.
            let _ = service
                .write(move |scheduler| scheduler.renew(LOCAL.volunteer, &id))
                .await;
        }
    }
}
