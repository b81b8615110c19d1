//! `/metrics`, for Prometheus.

use std::time::Duration;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use loshu_protocol::CampaignState::{Accepted, FailedCheck};
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::App;
use crate::error::{Error, Result};
use crate::trust::acceptance::Progress;

type Labels = Vec<(&'static str, String)>;
type Reading = fn(&Progress) -> u32;

#[rustfmt::skip]
const GAUGES: [(&str, &str, Reading); 9] = [
    ("batches", "Batches in all", |p| p.batches),
    ("batches_waiting", "Batches that wait for a second result", |p| p.waiting),
    ("batches_confirmed", "Batches that are confirmed", |p| p.confirmed),
    ("batches_audited", "Batches that have had an audit", |p| p.audited),
    ("units_confirmed", "Units that are confirmed", |p| p.confirmed_units),
    ("disputes_open", "Batches whose answers are at odds", |p| p.open_disputes),
    ("audits_due", "Batches in the auditor's queue", |p| p.audits_due),
    ("accepted", "1 if the campaign is accepted", |p| (p.state() == Accepted).into()),
    ("failed_check", "1 if the total failed its check", |p| (p.state() == FailedCheck).into()),
];

pub struct Metrics {
    requests: Family<Labels, Counter>,
    seconds: Family<Labels, Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            requests: Family::default(),
            seconds: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.001, 4.0, 7))
            }),
        }
    }
}

impl Metrics {
    /// Labels hold a route's pattern, never anything that a client wrote.
    pub fn note(&self, pattern: &str, status: StatusCode, time: Duration) {
        let route = match pattern.starts_with("/api/") {
            true => pattern,
            false => "other",
        };
        let (seconds, status) = (time.as_secs_f64(), status.as_u16());
        tracing::debug!(route, status, seconds, "request");
        let mut labels = vec![("route", route.into())];
        self.seconds.get_or_create(&labels).observe(seconds);
        labels.push(("status", status.to_string()));
        self.requests.get_or_create(&labels).inc();
    }
}

pub async fn export(State(app): State<App>) -> Result<Response> {
    let progress = app.service.read(|reports| {
        let campaigns = reports.setup.campaigns().iter();
        campaigns
            .map(|campaign| {
                Ok((
                    campaign.name.clone(),
                    reports.setup.progress(reports.store, campaign)?,
                ))
            })
            .collect()
    });
    let progress: Vec<(String, Progress)> = progress.await?;

    let mut registry = Registry::with_prefix("loshu");
    registry.register(
        "http_requests",
        "Requests answered",
        app.metrics.requests.clone(),
    );
    registry.register(
        "http_request_seconds",
        "Time to answer",
        app.metrics.seconds.clone(),
    );
    for (name, help, read) in GAUGES {
        let gauges = Family::<Labels, Gauge>::default();
        for (campaign, progress) in &progress {
            let labels = vec![("campaign", campaign.clone())];
            gauges.get_or_create(&labels).set(read(progress).into());
        }
        registry.register(name, help, gauges);
    }
    let mut text = String::new();
    encode(&mut text, &registry).map_err(|error| Error::Internal(error.to_string()))?;
    let media_type = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    Ok(([(header::CONTENT_TYPE, media_type)], text).into_response())
}
