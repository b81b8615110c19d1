//! `/leases`

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use loshu_protocol::{Lease, REASON_HEADER, Receipt, Refusal, Renewal, RunRequest, Submission};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Bearer, Body, Path, RESULT_BODY};
use super::limits::ClientAddress;
use crate::error::{Error, Result};
use crate::report::notice;
use crate::trust::leasing::NoWork;
use crate::trust::runs::MAX_RUN;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(lease))
        .routes(routes!(renew))
        .routes(routes!(hand_back))
        .routes(routes!(submit))
}

/// Ask for a batch
#[utoipa::path(post, path = "/leases", security(("volunteer" = [])), request_body = RunRequest,
    responses(
        (status = CREATED, body = Lease),
        (status = NO_CONTENT, description = "There is no work for you now", headers(
            ("Retry-After" = u32, description = "Seconds"),
            ("Loshu-Reason" = String, description = "Why"),
        )),
    ))]
async fn lease(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Extension(address): Extension<ClientAddress>,
    Body(mut request): Body<RunRequest>,
) -> Result<Response> {
    check_build(request.build.as_deref())?;
    if let Some(runs) = &mut request.runs {
        let asked = runs.values().max().map_or(1, |&it| it.min(MAX_RUN.into()));
        let allowed = app.limits.allow_run(address, asked);
        runs.values_mut().for_each(|it| *it = allowed.min(*it));
    }
    let response = app.service.write(move |scheduler| {
        let (party, store, now) = (
            caller.party(scheduler.store)?,
            scheduler.store,
            scheduler.now,
        );
        let told = || notice::read(store, party.volunteer, now);
        Ok(match scheduler.lease_run(party, &request) {
            Ok(Ok(lease)) => Ok(lease),
            Ok(Err(NoWork::Paused)) => {
                let left = told()?.paused_until.map(|end| end - now.seconds());
                Err(no_work(NoWork::Paused, left))
            }
            Ok(Err(reason)) => Err(no_work(reason, None)),
            // Older clients show a refusal's message, and know nothing of notices.
            Err(Error::Blocked) => Err(blocked(told()?.notice.unwrap_or_default())),
            Err(error) => return Err(error),
        })
    });
    Ok(match response.await? {
        Ok(lease) => (StatusCode::CREATED, Json(lease)).into_response(),
        Err(refusal) => refusal,
    })
}

fn blocked(message: String) -> Response {
    let error = "blocked".into();
    (StatusCode::FORBIDDEN, Json(Refusal { error, message })).into_response()
}

/// `pause` is the seconds that are left of the volunteer's own pause.
fn no_work(reason: NoWork, pause: Option<i64>) -> Response {
    let (code, seconds) = match reason {
        NoWork::NeedsOtherVolunteer => ("needs-other-volunteer", 2),
        NoWork::NeedsOtherNetwork => ("needs-other-network", 5),
        NoWork::AllLeased => ("all-leased", 2),
        NoWork::Verifying | NoWork::AuditBacklog => ("verifying", 2),
        // An audit or the admin can end a volunteer's pause early.
        NoWork::Paused => ("paused", pause.map_or(10, |left| left.min(60))),
        NoWork::FailedCheck => ("failed-check", 30),
        NoWork::Accepted => ("accepted", 60),
        NoWork::NoCampaign => ("no-campaign", 60),
    };
    let headers = [
        (header::RETRY_AFTER.as_str(), seconds.to_string()),
        (REASON_HEADER, code.into()),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

/// Keep a lease
#[utoipa::path(post, path = "/leases/{id}/renew", params(("id" = String, Path)),
    security(("volunteer" = [])), responses((status = OK, body = Renewal)))]
async fn renew(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Path(id): Path<String>,
) -> Result<Json<Renewal>> {
    let renewal = app
        .service
        .write(move |scheduler| scheduler.renew(caller.party(scheduler.store)?.volunteer, &id));
    renewal.await.map(Json)
}

/// Hand a lease back
#[utoipa::path(delete, path = "/leases/{id}", params(("id" = String, Path)),
    security(("volunteer" = [])), responses((status = NO_CONTENT)))]
async fn hand_back(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    let ended = app
        .service
        .write(move |scheduler| scheduler.hand_back(caller.party(scheduler.store)?.volunteer, &id));
    ended.await.map(|()| StatusCode::NO_CONTENT)
}

#[derive(Serialize)]
struct FullReceipt {
    #[serde(flatten)]
    released: Receipt,
    #[serde(flatten)]
    additions: ReceiptAdditions,
}

#[derive(Serialize, ToSchema)]
pub(super) struct ReceiptAdditions {
    /// As in `/volunteers/me`.
    wrong_results: u32,
    /// As in `/volunteers/me`.
    #[schema(required)]
    notice: Option<String>,
}

/// Send a lease's result
///
/// 200 means that it is on disk, late or not. Sending the same again changes nothing.
#[utoipa::path(put, path = "/leases/{id}/result", params(("id" = String, Path)),
    security(("volunteer" = [])), request_body = Submission,
    responses((status = OK, body = Receipt)))]
async fn submit(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Path(id): Path<String>,
    Body(Submission { counts, build }): Body<Submission, RESULT_BODY>,
) -> Result<Json<FullReceipt>> {
    check_build(build.as_deref())?;
    let answers = counts
        .iter()
        .enumerate()
        .map(parse_count)
        .collect::<Result<_>>()?;
    let stored = app.service.write(move |scheduler| {
        let party = caller.party(scheduler.store)?;
        let standing = scheduler.submit(party, &id, answers, build)?;
        let told = notice::read(scheduler.store, party.volunteer, scheduler.now)?;
        Ok(FullReceipt {
            released: Receipt { standing },
            additions: ReceiptAdditions {
                wrong_results: told.wrong_results,
                notice: told.notice,
            },
        })
    });
    stored.await.map(Json)
}

fn parse_count((place, text): (usize, &String)) -> Result<u64> {
    let count = text
        .parse()
        .ok()
        .filter(|_| text.len() <= 19 && !text.starts_with('+'));
    count.ok_or_else(|| Error::Invalid(format!("counts[{place}] is not 1 to 19 decimal digits")))
}

fn check_build(build: Option<&str>) -> Result<()> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"._+-".contains(&byte);
    if build.is_none_or(|name| (1..=64).contains(&name.len()) && name.bytes().all(is_plain)) {
        return Ok(());
    }
    Err(Error::Invalid(
        "a build is 1 to 64 characters of A-Z a-z 0-9 . _ + -".into(),
    ))
}
