//! The records, badges and pages of volunteers and teams, and a campaign's pace and milestones.

use axum::extract::State;
use axum::http::{HeaderMap, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use loshu_protocol::contributor::{Pace, Record, TeamRecord, VolunteerRecord};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, Path};
use crate::error::{Error, Result};
use crate::report::Milestones;
use crate::store::Store;
use crate::trust::party::VolunteerId;
use crate::{badge, site};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(volunteer_record))
        .routes(routes!(volunteer_badge))
        .routes(routes!(team_record))
        .routes(routes!(team_badge))
        .routes(routes!(pace))
        .routes(routes!(milestones))
}

pub fn pages() -> Router<App> {
    let volunteer = async |app, id, uri, headers| {
        let find = |store: &Store, id| store.volunteer(VolunteerId(id)).map(|_| true);
        page(app, id, uri, headers, find).await
    };
    let team = async |app, id, uri, headers| page(app, id, uri, headers, Store::has_team).await;
    Router::new()
        .route("/volunteers/{id}", get(volunteer))
        .route("/teams/{id}", get(team))
}

/// The page is the same for all, and fetches its own record.
async fn page(
    State(app): State<App>,
    id: Result<Path<i64>>,
    uri: Uri,
    headers: HeaderMap,
    exists: fn(&Store, i64) -> Result<bool>,
) -> Result<Response> {
    let found = match id {
        Ok(Path(id)) => {
            let found = app.service.read(move |reports| exists(reports.store, id));
            found.await
        }
        Err(_) => Ok(false),
    };
    match found {
        Ok(true) => Ok(site::contributor_page(&headers)),
        Ok(false) | Err(Error::NotFound(_)) => Ok(site::not_found(uri.path())),
        Err(error) => Err(error),
    }
}

/// A volunteer's public record
#[utoipa::path(get, path = "/volunteers/{id}", params(("id" = i64, Path)),
    responses((status = OK, body = VolunteerRecord)))]
async fn volunteer_record(
    State(app): State<App>,
    Path(id): Path<i64>,
) -> Result<Json<VolunteerRecord>> {
    let record = app
        .service
        .read(move |reports| reports.volunteer_record(VolunteerId(id)));
    record.await.map(Json)
}

/// A team's public record
#[utoipa::path(get, path = "/teams/{id}", params(("id" = i64, Path)),
    responses((status = OK, body = TeamRecord)))]
async fn team_record(State(app): State<App>, Path(id): Path<i64>) -> Result<Json<TeamRecord>> {
    let record = app.service.read(move |reports| reports.team_record(id));
    record.await.map(Json)
}

/// A volunteer's name, credit and rank, as an image
#[utoipa::path(get, path = "/volunteers/{id}/badge.svg", params(("id" = i64, Path)),
    responses((status = OK, body = String, content_type = "image/svg+xml")))]
async fn volunteer_badge(app: State<App>, id: Path<i64>) -> Result<Response> {
    Ok(image("Volunteer", &volunteer_record(app, id).await?.record))
}

/// A team's name, credit and rank, as an image
#[utoipa::path(get, path = "/teams/{id}/badge.svg", params(("id" = i64, Path)),
    responses((status = OK, body = String, content_type = "image/svg+xml")))]
async fn team_badge(app: State<App>, id: Path<i64>) -> Result<Response> {
    Ok(image("Team", &team_record(app, id).await?.record))
}

fn image(kind: &str, record: &Record) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "image/svg+xml; charset=utf-8"),
        // No cache may go on showing a name that has been hidden or erased.
        (header::CACHE_CONTROL, "no-cache"),
        // Opened by itself, an SVG is a document of this site.
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'"),
    ];
    (headers, badge::draw(kind, record)).into_response()
}

/// Who is counting a campaign, and how fast
#[utoipa::path(get, path = "/campaigns/{name}/pace", params(("name" = String, Path)),
    security((), ("volunteer" = [])), responses((status = OK, body = Pace)))]
async fn pace(
    State(app): State<App>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<Json<Pace>> {
    let pace = app
        .service
        .read(move |reports| reports.pace(&name, caller.known(reports.store)?));
    pace.await.map(Json)
}

/// A campaign's milestones, with who reached them
#[utoipa::path(get, path = "/campaigns/{name}/milestones", params(("name" = String, Path)),
    responses((status = OK, body = Milestones)))]
async fn milestones(State(app): State<App>, Path(name): Path<String>) -> Result<Response> {
    let milestones = app.service.read(move |reports| reports.milestones(&name));
    Ok(Json(&*milestones.await?).into_response())
}
