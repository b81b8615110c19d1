//! `/campaigns`

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use loshu_protocol::Campaign;
use loshu_protocol::public::{BatchRecord, History, Map, Unit};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, Path};
use crate::error::Result;
use crate::report::description::{About, Status};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(campaigns))
        .routes(routes!(descriptions))
        .routes(routes!(status))
        .routes(routes!(map))
        .routes(routes!(history))
        .routes(routes!(unit))
        .routes(routes!(batch_record))
}

/// All campaigns, most urgent first
#[utoipa::path(get, path = "/campaigns", responses((status = OK, body = Vec<Campaign>)))]
async fn campaigns(State(app): State<App>) -> Result<Json<Vec<Status>>> {
    app.service
        .read(|reports| reports.statuses())
        .await
        .map(Json)
}

/// Every campaign that the server could run, by name
#[utoipa::path(get, path = "/descriptions", responses((status = OK, body = BTreeMap<String, About>)))]
async fn descriptions(State(app): State<App>) -> Result<Json<BTreeMap<&'static str, About>>> {
    let descriptions = app.service.read(|reports| Ok(reports.descriptions()));
    descriptions.await.map(Json)
}

/// One campaign
#[utoipa::path(get, path = "/campaigns/{name}", params(("name" = String, Path)),
    responses((status = OK, body = Campaign)))]
async fn status(State(app): State<App>, Path(name): Path<String>) -> Result<Json<Status>> {
    app.service
        .read(move |reports| reports.status(&name))
        .await
        .map(Json)
}

/// A campaign's map
#[utoipa::path(get, path = "/campaigns/{name}/map", params(("name" = String, Path)),
    security((), ("volunteer" = [])), responses((status = OK, body = Map)))]
async fn map(
    State(app): State<App>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<Json<Map>> {
    let map = app
        .service
        .read(move |reports| reports.map(&name, caller.known(reports.store)?));
    map.await.map(Json)
}

/// A campaign's progress over time
#[utoipa::path(get, path = "/campaigns/{name}/history", params(("name" = String, Path)),
    responses((status = OK, body = History)))]
async fn history(State(app): State<App>, Path(name): Path<String>) -> Result<Json<History>> {
    app.service
        .read(move |reports| reports.history(&name))
        .await
        .map(Json)
}

/// One unit
#[utoipa::path(get, path = "/campaigns/{name}/units/{id}",
    params(("name" = String, Path), ("id" = u32, Path)), responses((status = OK, body = Unit)))]
async fn unit(State(app): State<App>, Path((name, id)): Path<(String, u32)>) -> Result<Json<Unit>> {
    app.service
        .read(move |reports| reports.unit(&name, id))
        .await
        .map(Json)
}

/// A batch's public record
#[utoipa::path(get, path = "/campaigns/{name}/batches/{number}",
    params(("name" = String, Path), ("number" = u32, Path)),
    responses((status = OK, body = BatchRecord)))]
async fn batch_record(
    State(app): State<App>,
    Path((name, number)): Path<(String, u32)>,
) -> Result<Json<BatchRecord>> {
    app.service
        .read(move |reports| reports.batch_record(&name, number))
        .await
        .map(Json)
}
