//! `/volunteers`

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use loshu_protocol::{Identity, Me, ProfileChange, SignUp};
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Bearer, Body, Query};
use super::limits::ClientAddress;
use crate::error::Result;
use crate::report::notice::{self, MeAdditions};
use crate::trust::party::VolunteerId;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(sign_up))
        .routes(routes!(me, change_profile, erase))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Succession {
    /// The ID that the caller had, whose name it is about to set again. The answer is 409 if that
    /// volunteer has erased itself.
    replaces: Option<i64>,
}

/// Sign up
#[utoipa::path(post, path = "/volunteers", params(Succession), request_body = SignUp,
    responses((status = CREATED, body = Identity)))]
async fn sign_up(
    State(app): State<App>,
    Extension(address): Extension<ClientAddress>,
    Query(Succession { replaces }): Query<Succession>,
    Body(request): Body<SignUp>,
) -> Result<(StatusCode, Json<Identity>)> {
    app.limits.count_sign_up(address)?;
    let identity = app
        .service
        .write(move |scheduler| {
            if let Some(earlier) = replaces {
                scheduler.check_not_erased(VolunteerId(earlier))?;
            }
            scheduler.sign_up(request)
        })
        .await?;
    Ok((StatusCode::CREATED, Json(identity)))
}

#[derive(Serialize)]
struct OwnAccount {
    #[serde(flatten)]
    released: Me,
    #[serde(flatten)]
    additions: MeAdditions,
}

/// One's own name, team and credit
#[utoipa::path(get, path = "/volunteers/me", security(("volunteer" = [])),
    responses((status = OK, body = Me)))]
async fn me(State(app): State<App>, Bearer(caller): Bearer) -> Result<Json<OwnAccount>> {
    let me = app.service.read(move |reports| {
        let party = caller.party(reports.store)?;
        Ok(OwnAccount {
            released: reports.me(party)?,
            additions: notice::read(reports.store, party.volunteer, reports.now)?,
        })
    });
    me.await.map(Json)
}

/// Change one's name or team
#[utoipa::path(patch, path = "/volunteers/me", security(("volunteer" = [])),
    request_body = ProfileChange, responses((status = OK, body = Me)))]
async fn change_profile(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Body(change): Body<ProfileChange>,
) -> Result<Json<OwnAccount>> {
    let changed = app.service.write(move |scheduler| {
        scheduler.change_profile(caller.party(scheduler.store)?.volunteer, &change)
    });
    changed.await?;
    me(State(app), Bearer(caller)).await
}

/// Erase one's name, team and token
///
/// The results stay.
#[utoipa::path(delete, path = "/volunteers/me", security(("volunteer" = [])),
    responses((status = NO_CONTENT)))]
async fn erase(State(app): State<App>, Bearer(caller): Bearer) -> Result<StatusCode> {
    let sweep = app.service.pool.sweep_request();
    let erased = app.service.write(move |scheduler| {
        scheduler.erase(caller.party(scheduler.store)?.volunteer)?;
        sweep.make();
        Ok(())
    });
    erased.await.map(|()| StatusCode::NO_CONTENT)
}
