//! `/healthz`: whether volunteers are being served.
//!
//! A load balancer sends no volunteers to a server that is unwell, so recovery must not wait for a
//! volunteer's request to succeed.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::http::{Method, StatusCode};
use loshu_protocol::{RunRequest, SignUp};

use super::App;
use crate::error::{Error, Result};
use crate::scheduler::Scheduler;
use crate::service::Service;
use crate::trust::party::{Party, VolunteerId};

/// What a volunteer cannot do without.
const VITAL: [(&str, &str); 5] = [
    ("GET", "/api/v1/campaigns"),
    ("POST", "/api/v1/volunteers"),
    ("GET", "/api/v1/volunteers/me"),
    ("POST", "/api/v1/leases"),
    ("PUT", "/api/v1/leases/{id}/result"),
];
/// A route is failing after this many answers of 500 with no success between them.
const FAILURES_IN_A_ROW: u32 = 3;
/// It is given another chance after this long without a failure.
const FAILURE_LIFE: Duration = Duration::from_secs(30);
/// Anybody may ask for a trial, so one that has passed stands for this long.
const TRIAL_LIFE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Health {
    /// By route, its failures in a row and the time of the last.
    failures: Mutex<HashMap<&'static str, (u32, Instant)>>,
    /// When the last trial began, if it passed. The lock lets one run at a time.
    passed_at: tokio::sync::Mutex<Option<Instant>>,
}

impl Health {
    fn failures(&self) -> MutexGuard<'_, HashMap<&'static str, (u32, Instant)>> {
        self.failures.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes what volunteers get.
    pub fn note(&self, method: &Method, pattern: &str, status: StatusCode) {
        let Some((_, route)) = VITAL.iter().find(|it| **it == (method.as_str(), pattern)) else {
            return;
        };
        let mut failures = self.failures();
        if status == StatusCode::INTERNAL_SERVER_ERROR {
            let earlier = failures.get(route).map_or(0, |(count, _)| *count);
            failures.insert(route, (earlier.saturating_add(1), Instant::now()));
        } else if status.is_success() {
            failures.remove(route);
        }
    }

    async fn try_a_lease(&self, service: &Service) -> Result<()> {
        let mut passed_at = self.passed_at.lock().await;
        let failed_at = self.failures().values().map(|(_, at)| *at).max();
        if passed_at.is_some_and(|at| at.elapsed() < TRIAL_LIFE && Some(at) > failed_at) {
            return Ok(());
        }
        let (began, is_suspect) = (Instant::now(), passed_at.take().is_none());
        let trial = service.write(move |scheduler| {
            if is_suspect {
                scheduler.store.forget_cached_pages()?;
            }
            lease_as_newcomer(scheduler)?;
            // An error undoes all of it.
            Err::<(), _>(Error::LeaseOver)
        });
        match trial.await {
            Err(Error::Internal(cause)) => {
                tracing::error!(error = cause, "a trial lease failed");
                Err(Error::Unavailable(
                    "a trial lease fails, and the log says why".into(),
                ))
            }
            Err(error @ Error::Unavailable(_)) => Err(error),
            _ => {
                *passed_at = Some(began);
                Ok(())
            }
        }
    }
}

fn lease_as_newcomer(scheduler: &mut Scheduler) -> Result<()> {
    let volunteer = VolunteerId(scheduler.sign_up(SignUp::default())?.id);
    let network = None;
    // One at a time, since volunteers may ask for any of them.
    for campaign in scheduler.setup.campaigns() {
        let campaigns = Some(vec![campaign.name.clone()]);
        let request = RunRequest {
            campaigns,
            ..RunRequest::default()
        };
        _ = scheduler.lease_run(Party { volunteer, network }, &request)?;
    }
    Ok(())
}

pub async fn check(State(app): State<App>) -> Result<&'static str> {
    app.service
        .read(|reports| reports.store.campaigns())
        .await?;
    app.service.pool.check_writable().await?;
    app.health.try_a_lease(&app.service).await?;
    for (route, &(failures, at)) in app.health.failures().iter() {
        if failures >= FAILURES_IN_A_ROW && at.elapsed() < FAILURE_LIFE {
            return Err(Error::Unavailable(format!(
                "{route} fails, and the log says why"
            )));
        }
    }
    Ok("ok\n")
}
