//! Who has earned credit, and what still waits for it.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use loshu_protocol::public::{Board, Leaderboard};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Caller, Paging, Path, Query, Search};
use crate::error::Result;
use crate::report::Waiting;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Scope {
    /// A campaign's name. Without it: all campaigns.
    campaign: Option<String>,
}

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(leaderboard))
        .routes(routes!(waiting))
        .routes(routes!(volunteers_csv))
}

/// Volunteers or teams, by credit
#[utoipa::path(get, path = "/leaderboard", params(Board, Search, Paging, Scope),
    security((), ("volunteer" = [])), responses((status = OK, body = Leaderboard)))]
async fn leaderboard(
    State(app): State<App>,
    caller: Caller,
    Query(board): Query<Board>,
    Query(Search { search }): Query<Search>,
    Query(paging): Query<Paging>,
    Query(Scope { campaign }): Query<Scope>,
) -> Result<Json<Leaderboard>> {
    let leaderboard = app.service.read(move |reports| {
        let caller = caller.known(reports.store)?;
        reports.ranking(board, campaign.as_deref(), &search, paging.into(), caller)
    });
    leaderboard.await.map(Json)
}

/// The work that waits for a second count
#[utoipa::path(get, path = "/waiting", params(Scope),
    security((), ("volunteer" = [])), responses((status = OK, body = Waiting)))]
async fn waiting(
    State(app): State<App>,
    caller: Caller,
    Query(Scope { campaign }): Query<Scope>,
) -> Result<Json<Waiting>> {
    let waiting = app
        .service
        .read(move |reports| reports.waiting(campaign.as_deref(), caller.known(reports.store)?));
    waiting.await.map(Json)
}

/// Everybody who has credit in a campaign
///
/// The columns are `rank,volunteer,name,team,credit`. A name or a team that a spreadsheet would take
/// for a formula has an apostrophe in front.
#[utoipa::path(get, path = "/campaigns/{name}/volunteers.csv", params(("name" = String, Path)),
    responses((status = OK, body = String, content_type = "text/csv")))]
async fn volunteers_csv(
    State(app): State<App>,
    Path(name): Path<String>,
) -> Result<impl IntoResponse> {
    let disposition = format!("attachment; filename=\"{name}-volunteers.csv\"");
    let csv = app
        .service
        .read(move |reports| reports.volunteers_csv(&name));
    Ok((
        [(header::CONTENT_TYPE, "text/csv; charset=utf-8")],
        [(header::CONTENT_DISPOSITION, disposition)],
        csv.await?,
    ))
}
