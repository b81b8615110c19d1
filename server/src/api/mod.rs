//! HTTP. Handlers only translate: they hand each request to the scheduler or to the reports.

mod admin;
mod caching;
mod campaigns;
mod contributors;
mod download;
mod extract;
mod hand_back;
mod health;
mod leaderboard;
mod leases;
mod limits;
mod listen;
mod metrics;
mod openapi;
mod operator;
mod refusal;
mod terms;
mod volunteers;

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use ipnet::IpNet;
use loshu_protocol::{BUILD_HEADER, DATABASE_HEADER};
use utoipa_axum::router::OpenApiRouter;

pub use listen::serve;

use crate::error::Error;
use crate::service::Service;
use crate::site;
use crate::token::TokenHash;
use limits::Limits;
use metrics::Metrics;

pub struct Options {
    /// Takes the place of the token in the database.
    pub admin_token: Option<TokenHash>,
    pub trusted_proxies: Vec<IpNet>,
    /// Requests a second from one address. 0 turns off all limits by address.
    pub rate_limit: u32,
    pub operator: site::Operator,
}

#[derive(Clone)]
struct App {
    service: Service,
    admin_token: Option<TokenHash>,
    health: Arc<health::Health>,
    limits: Arc<Limits>,
    metrics: Arc<Metrics>,
    operator: Arc<site::Operator>,
}

fn router(app: App) -> Router {
    let version_1 = OpenApiRouter::new()
        .merge(volunteers::routes())
        .merge(leases::routes())
        .merge(hand_back::routes())
        .merge(campaigns::routes())
        .merge(terms::routes())
        .merge(download::routes())
        .merge(leaderboard::routes())
        .merge(contributors::routes())
        .merge(operator::routes())
        .nest("/admin", admin::routes().merge(terms::admin_routes()));
    let (api, description) = OpenApiRouter::new()
        .nest("/api/v1", version_1)
        .split_for_parts();
    let description = Arc::new(openapi::complete(description));
    let describe = move || async move { Json(&*description).into_response() };
    let database = HeaderValue::try_from(app.service.setup().database_id()).expect("it is hex");
    let routes = api
        .route("/api/openapi.json", get(describe))
        .route("/healthz", get(health::check))
        .route("/metrics", get(metrics::export))
        .merge(contributors::pages())
        .with_state(app.clone())
        .merge(site::router_for(&app.operator));
    routes
        .fallback(not_found)
        .method_not_allowed_fallback(async || Error::MethodNotAllowed)
        .layer(middleware::from_fn_with_state((app, database), answer))
}

/// All that happens around a route. It is one layer, since each layer copies all those within it
/// for every request.
async fn answer(
    State((app, database)): State<(App, HeaderValue)>,
    mut request: Request,
    next: Next,
) -> Response {
    let (started, method) = (Instant::now(), request.method().clone());
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let response = async {
        app.limits.admit(&mut request)?;
        admin::guard(&app, request.uri().path(), request.headers()).await?;
        caching::share_public_reads(request, next).await
    };
    let mut response = response.await.into_response();
    let route = matched.as_ref().map_or("", MatchedPath::as_str);
    let status = response.status();
    app.health.note(&method, route, status);
    app.metrics.note(route, status, started.elapsed());
    add_common_headers(response.headers_mut(), database);
    response
}

/// People get a page. Programs get a refusal, also when their address for the API is wrong.
async fn not_found(method: Method, uri: Uri, headers: HeaderMap) -> Response {
    let accepts = headers.get(header::ACCEPT).map(HeaderValue::as_bytes);
    let wants_json = accepts.is_some_and(|types| types.starts_with(b"application/json"));
    if wants_json || uri.path().contains("/api/") || !method.is_safe() {
        Error::NotFound("page or route").into_response()
    } else {
        site::not_found(uri.path())
    }
}

fn add_common_headers(headers: &mut HeaderMap, database: HeaderValue) {
    headers.insert(BUILD_HEADER, HeaderValue::from_static(site::BUILD));
    headers.insert(DATABASE_HEADER, database);
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    headers
        .entry(header::CACHE_CONTROL)
        .or_insert(HeaderValue::from_static("no-store"));
}
