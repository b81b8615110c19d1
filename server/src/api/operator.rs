//! `/operator`

use axum::Json;
use axum::extract::State;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use crate::site::Operator;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(operator))
}

/// Who runs this server, and where its source is
#[utoipa::path(get, path = "/operator", responses((status = OK, body = Operator)))]
async fn operator(State(app): State<App>) -> Json<Operator> {
    Json(Operator::clone(&app.operator))
}
