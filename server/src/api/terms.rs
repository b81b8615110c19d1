//! A campaign's terms, and the seals that an operator has counted for them.

use axum::Json;
use axum::extract::{Request, State};
use axum::http::header;
use axum::response::IntoResponse;
use loshu_results::term_files;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::caching::tag_for;
use super::extract::{Path, Query, read_body};
use crate::error::{Error, Result};
use crate::report::terms::{RunningSum, TermList, TermRecord};
use crate::trust::party::VolunteerId;

/// The seals of all the terms of order 8 take 2.3 MB.
const SEALS_BODY: usize = 8 << 20;
/// Few enough that the requests behind them in the writer's queue hardly wait.
const SEALS_TO_A_TRANSACTION: usize = 32;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(terms_csv))
        .routes(routes!(term))
        .routes(routes!(terms_of_volunteer))
        .routes(routes!(running_sum))
}

pub fn admin_routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(give_term_seals))
}

/// Every term, as `term,weight,value,state`
///
/// The value is empty while the state is `open` or `recounting`. The other states are `confirmed`,
/// `sealed` and `failed`.
#[utoipa::path(get, path = "/campaigns/{name}/terms.csv", params(("name" = String, Path)),
    responses((status = OK, body = String, content_type = "text/csv")))]
async fn terms_csv(State(app): State<App>, Path(name): Path<String>) -> Result<impl IntoResponse> {
    let read = app.service.read(move |reports| {
        let id = reports.setup.campaign(&name)?.id;
        // Hashing a megabyte for each request would cost more than all the rest.
        let version = format!("{id} {}", reports.store.terms_revision(id)?);
        Ok((tag_for(version.as_bytes()), reports.terms_csv(&name)?))
    });
    let (tag, csv) = read.await?;
    let kind = [(header::CONTENT_TYPE, "text/csv; charset=utf-8")];
    Ok((kind, [(header::ETAG, tag)], csv))
}

/// One term
#[utoipa::path(get, path = "/campaigns/{name}/terms/{term}",
    params(("name" = String, Path), ("term" = u32, Path)), responses((status = OK, body = TermRecord)))]
async fn term(
    State(app): State<App>,
    Path((name, term)): Path<(String, u32)>,
) -> Result<Json<TermRecord>> {
    let record = app.service.read(move |reports| reports.term(&name, term));
    record.await.map(Json)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Whose {
    volunteer: i64,
    /// List only the terms above this one.
    #[param(format = Int64, maximum = 4_294_967_295_u32)]
    after: Option<u32>,
}

/// The terms for which a volunteer has sent a result
#[utoipa::path(get, path = "/campaigns/{name}/terms", params(("name" = String, Path), Whose),
    responses((status = OK, body = TermList)))]
async fn terms_of_volunteer(
    State(app): State<App>,
    Path(name): Path<String>,
    Query(Whose { volunteer, after }): Query<Whose>,
) -> Result<Json<TermList>> {
    let (volunteer, after) = (VolunteerId(volunteer), after.unwrap_or(0));
    let list = app
        .service
        .read(move |reports| reports.terms_of(&name, volunteer, after));
    list.await.map(Json)
}

/// How the running sum has moved, term by term
#[utoipa::path(get, path = "/campaigns/{name}/running-sum", params(("name" = String, Path)),
    responses((status = OK, body = RunningSum)))]
async fn running_sum(State(app): State<App>, Path(name): Path<String>) -> Result<Json<RunningSum>> {
    let sums = app.service.read(move |reports| reports.running_sum(&name));
    sums.await.map(Json)
}

/// What the seals of a file said.
#[derive(Default, Serialize, ToSchema)]
struct SealsReceipt {
    /// How many hold.
    holding: u32,
    /// The terms whose seal is broken. The server recounts them.
    broken: Vec<u32>,
    /// The terms whose seal was made for a value that they do not have now.
    outdated: Vec<u32>,
}

/// Give a campaign the seals of some terms, as `loshu seal --terms-file` writes them
///
/// Giving a seal twice changes nothing.
#[utoipa::path(post, path = "/campaigns/{name}/term-seals", params(("name" = String, Path)),
    request_body(content = String, content_type = "text/csv"),
    responses((status = OK, body = SealsReceipt)))]
async fn give_term_seals(
    State(app): State<App>,
    Path(name): Path<String>,
    request: Request,
) -> Result<Json<SealsReceipt>> {
    let body = read_body(request, SEALS_BODY).await?;
    let read = app.service.read(move |reports| {
        let campaign = reports.setup.campaign(&name)?;
        campaign.require_terms()?;
        let seals = term_files::read_seals(&body[..], campaign.subject.as_problem());
        let seals = seals.map_err(|error| Error::Invalid(format!("{error:#}")))?;
        Ok((campaign.id, seals))
    });
    let ((id, seals), mut receipt) = (read.await?, SealsReceipt::default());
    for chunk in seals.chunks(SEALS_TO_A_TRANSACTION) {
        let given = chunk.to_vec();
        let are_current = app.service.write(move |scheduler| {
            let campaign = scheduler.setup.campaign_by_id(id)?;
            let take = |seal| scheduler.take_term_seal(campaign, seal);
            given.into_iter().map(take).collect::<Result<Vec<_>>>()
        });
        for (seal, is_current) in chunk.iter().zip(are_current.await?) {
            match is_current {
                true if seal.holds() => receipt.holding += 1,
                true => receipt.broken.push(seal.term),
                false => receipt.outdated.push(seal.term),
            }
        }
    }
    Ok(Json(receipt))
}
