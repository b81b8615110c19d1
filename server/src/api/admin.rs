//! `/admin`

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use loshu_protocol::action::{Action, Effect};
use loshu_protocol::activity::{Activity, Scale};
use loshu_protocol::admin::{
    Accounts, BatchFile, Builds, Disputes, Jobs, Log, Overview, VolunteerFile,
};
use loshu_protocol::seal::{CountedSeal, SealStatus};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Body, Paging, Path, Query, Search, bearer};
use crate::campaign::Seal;
use crate::error::{Error, Result};
use crate::scheduler;
use crate::store::Secret;
use crate::token::TokenHash;
use crate::trust::party::VolunteerId;

pub const PREFIX: &str = "/api/v1/admin";

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(overview))
        .routes(routes!(activity))
        .routes(routes!(disputes))
        .routes(routes!(batch_file))
        .routes(routes!(unit_file))
        .routes(routes!(accounts))
        .routes(routes!(volunteer_file))
        .routes(routes!(builds))
        .routes(routes!(jobs))
        .routes(routes!(log))
        .routes(routes!(act))
        .routes(routes!(preview))
        .routes(routes!(give_seal))
}

/// Guards the whole prefix, so that no route under it can be left open by mistake.
pub async fn guard(app: &App, path: &str, headers: &HeaderMap) -> Result<()> {
    if path.starts_with(PREFIX) {
        let given = bearer(headers).ok_or(Error::Unauthorized)?;
        // Timing this comparison could tell a caller only about a hash.
        if admin_token(app).await? != Some(given) {
            return Err(Error::Unauthorized);
        }
    }
    Ok(())
}

/// Read each time, since `loshu admin-token` can change it while the server runs.
async fn admin_token(app: &App) -> Result<Option<TokenHash>> {
    if app.admin_token.is_some() {
        return Ok(app.admin_token);
    }
    let stored = app
        .service
        .read(|reports| reports.store.secret(Secret::AdminTokenHash));
    Ok(stored.await?.map(TokenHash))
}

/// What stands between each campaign and its acceptance
#[utoipa::path(get, path = "/overview", responses((status = OK, body = Overview)))]
async fn overview(State(app): State<App>) -> Result<Json<serde_json::Value>> {
    app.service
        .read(|reports| reports.full_overview())
        .await
        .map(Json)
}

/// Open disputes, then settled ones
#[utoipa::path(get, path = "/disputes", params(Paging), responses((status = OK, body = Disputes)))]
async fn disputes(State(app): State<App>, Query(paging): Query<Paging>) -> Result<Json<Disputes>> {
    app.service
        .read(|reports| reports.disputes(paging.into()))
        .await
        .map(Json)
}

/// All that is known about a batch
#[utoipa::path(get, path = "/campaigns/{name}/batches/{number}",
    params(("name" = String, Path), ("number" = u32, Path)),
    responses((status = OK, body = BatchFile)))]
async fn batch_file(
    State(app): State<App>,
    Path((name, number)): Path<(String, u32)>,
) -> Result<Json<BatchFile>> {
    let file = app
        .service
        .read(move |reports| reports.batch_file(reports.setup.campaign(&name)?, number));
    file.await.map(Json)
}

/// All that is known about a unit's batch
#[utoipa::path(get, path = "/campaigns/{name}/units/{id}",
    params(("name" = String, Path), ("id" = u32, Path)),
    responses((status = OK, body = BatchFile)))]
async fn unit_file(
    State(app): State<App>,
    Path((name, id)): Path<(String, u32)>,
) -> Result<Json<BatchFile>> {
    let file = app
        .service
        .read(move |reports| reports.unit_file(reports.setup.campaign(&name)?, id));
    file.await.map(Json)
}

/// Find volunteers by ID, name or team
#[utoipa::path(get, path = "/volunteers", params(Search, Paging),
    responses((status = OK, body = Accounts)))]
async fn accounts(
    State(app): State<App>,
    Query(Search { search }): Query<Search>,
    Query(paging): Query<Paging>,
) -> Result<Json<Accounts>> {
    app.service
        .read(move |reports| reports.accounts(&search, paging.into()))
        .await
        .map(Json)
}

/// A volunteer, with their results
#[utoipa::path(get, path = "/volunteers/{id}", params(("id" = i64, Path), Paging),
    responses((status = OK, body = VolunteerFile)))]
async fn volunteer_file(
    State(app): State<App>,
    Path(id): Path<i64>,
    Query(paging): Query<Paging>,
) -> Result<Json<VolunteerFile>> {
    let file = app
        .service
        .read(move |reports| reports.volunteer_file(VolunteerId(id), paging.into()));
    file.await.map(Json)
}

/// The builds that results have come from
#[utoipa::path(get, path = "/builds", params(Paging), responses((status = OK, body = Builds)))]
async fn builds(State(app): State<App>, Query(paging): Query<Paging>) -> Result<Json<Builds>> {
    app.service
        .read(|reports| reports.builds(paging.into()))
        .await
        .map(Json)
}

/// Running jobs with their progress, then those that are over
#[utoipa::path(get, path = "/jobs", params(Paging),
    responses((status = OK, description = "A page of jobs", body = Jobs)))]
async fn jobs(State(app): State<App>, Query(paging): Query<Paging>) -> Result<Json<Jobs>> {
    app.service
        .read(|reports| reports.jobs(paging.into()))
        .await
        .map(Json)
}

/// What the admin and the server have done
#[utoipa::path(get, path = "/log", params(Paging), responses((status = OK, body = Log)))]
async fn log(State(app): State<App>, Query(paging): Query<Paging>) -> Result<Json<Log>> {
    app.service
        .read(|reports| reports.log(paging.into()))
        .await
        .map(Json)
}

/// Carry out an action, and log it
#[utoipa::path(post, path = "/actions", request_body = Action,
    responses((status = OK, body = Effect)))]
async fn act(State(app): State<App>, action: Action) -> Result<Json<Effect>> {
    let effect = preview(State(app.clone()), action.clone()).await?;
    app.service
        .write(move |scheduler| scheduler.act(&action))
        .await?;
    Ok(effect)
}

/// What an action would do
#[utoipa::path(post, path = "/actions/preview", request_body = Action,
    responses((status = OK, body = Effect)))]
async fn preview(State(app): State<App>, action: Action) -> Result<Json<Effect>> {
    let effect = app
        .service
        .read(move |reports| scheduler::preview(reports.setup, reports.store, &action));
    effect.await.map(Json)
}

/// Results, failed audits and the auditor's queue over time
#[utoipa::path(get, path = "/activity", params(Scale), responses((status = OK, body = Activity)))]
async fn activity(State(app): State<App>, Query(scale): Query<Scale>) -> Result<Json<Activity>> {
    let activity = app
        .service
        .read(move |reports| reports.activity(scale.step));
    activity.await.map(Json)
}

/// Give a campaign a seal that was counted elsewhere
#[utoipa::path(put, path = "/campaigns/{name}/seal", params(("name" = String, Path)),
    request_body = CountedSeal,
    responses((status = OK, description = "Where the seal stands now", body = SealStatus)))]
async fn give_seal(
    State(app): State<App>,
    Path(name): Path<String>,
    Body(counted): Body<CountedSeal>,
) -> Result<Json<SealStatus>> {
    let seal = serde_json::to_value(counted).and_then(serde_json::from_value::<Seal>);
    let seal = seal.map_err(|error| Error::Invalid(error.to_string()))?;
    let named = name.clone();
    app.service
        .write(move |scheduler| scheduler.take_seal(scheduler.setup.campaign(&named)?, &seal))
        .await?;
    let status = app
        .service
        .read(move |reports| reports.seal_status(reports.setup.campaign(&name)?));
    status.await?.map(Json).ok_or(Error::NotFound("seal"))
}
