//! `/campaigns/{name}/results.csv`, which is read, compressed and sent a stretch at a time.

use std::io::Write;
use std::ops::RangeInclusive;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{Stream, StreamExt, stream};
use tokio::sync::Semaphore;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::Path;
use super::{App, caching};
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::service::Service;
use crate::site;

const LICENCE_LINK: &str = "<https://creativecommons.org/publicdomain/zero/1.0/>; rel=\"license\"";

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(results_csv))
}

/// The confirmed units, under CC0
///
/// Residues stay private until their campaign is accepted.
#[utoipa::path(get, path = "/campaigns/{name}/results.csv", params(("name" = String, Path)),
    responses((status = OK, body = String, content_type = "text/csv")))]
async fn results_csv(
    State(app): State<App>,
    Path(name): Path<String>,
    request: HeaderMap,
) -> Result<Response> {
    let campaign = app
        .service
        .read(move |reports| reports.setup.campaign(&name).cloned());
    let campaign = campaign.await?;
    let name = campaign.name.clone();
    let tag = tag_of(&app.service, campaign.clone()).await?;
    let mut stretches = campaign.stretches(&campaign.ids).into_iter();
    // Read before the status is sent, so that a refusal can still be one.
    let mut start = loshu_results::file::header(campaign.subject.as_problem()).to_owned();
    if let Some(first) = stretches.next() {
        start += &csv_rows(app.service.clone(), campaign.clone(), first).await?;
    }
    // A read for each stretch: a slow download holds no connection to the database.
    let rest = stream::iter(stretches)
        .then(move |batches| csv_rows(app.service.clone(), campaign.clone(), batches));
    let text = stream::iter([Ok(start)]).chain(rest);
    let disposition = format!("attachment; filename=\"{name}.csv\"");
    let headers = (
        [(header::CONTENT_DISPOSITION, disposition)],
        [(header::ETAG, tag)],
        [
            (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
            (header::LINK, LICENCE_LINK),
            (header::VARY, "Accept-Encoding"),
        ],
    );
    let encodings = request.get(header::ACCEPT_ENCODING);
    Ok(match encodings.and_then(|value| value.to_str().ok()) {
        Some(encodings) if site::accepts_gzip(encodings) => {
            let body = Body::from_stream(compress(text));
            (headers, [(header::CONTENT_ENCODING, "gzip")], body).into_response()
        }
        _ => (headers, Body::from_stream(text)).into_response(),
    })
}

/// Changes whenever a confirmation does.
async fn tag_of(service: &Service, campaign: Campaign) -> Result<HeaderValue> {
    let progress = service.read(move |reports| reports.store.progress(&campaign));
    let progress = progress.await?;
    let state = (progress.revision, progress.confirmed_units);
    Ok(caching::tag_for(format!("{state:?}").as_bytes()))
}

async fn csv_rows(
    service: Service,
    campaign: Campaign,
    batches: RangeInclusive<u32>,
) -> Result<String> {
    // Downloads take turns, so that they never fill the readers that everything else needs.
    static TURN: Semaphore = Semaphore::const_new(1);
    let _turn = TURN.acquire().await;
    let rows = service.read(move |reports| {
        let row =
            |(id, answer)| loshu_results::file::row(campaign.subject.as_problem(), id, answer);
        let rows = reports
            .public_answers(&campaign, batches)?
            .into_iter()
            .map(row);
        rows.map(|row| row.map_err(Error::from)).collect()
    });
    rows.await
}

/// After an error the stream has no proper end, so that nobody takes a part for the whole.
fn compress(text: impl Stream<Item = Result<String>>) -> impl Stream<Item = Result<Vec<u8>>> {
    // Downloads share one core for this, away from the threads that answer requests.
    static TURN: Semaphore = Semaphore::const_new(1);
    let encoder = GzEncoder::new(Vec::new(), Compression::fast());
    stream::try_unfold(Some((Box::pin(text), encoder)), async |state| {
        let Some((mut text, mut encoder)) = state else {
            return Ok(None);
        };
        let Some(piece) = text.next().await.transpose()? else {
            return Ok(Some((encoder.finish().map_err(internal)?, None)));
        };
        let _turn = TURN.acquire().await;
        let step = move || encoder.write_all(piece.as_bytes()).map(|()| encoder);
        let step = tokio::task::spawn_blocking(step).await.map_err(internal)?;
        let mut encoder = step.map_err(internal)?;
        let bytes = std::mem::take(encoder.get_mut());
        Ok(Some((bytes, Some((text, encoder)))))
    })
}

fn internal(error: impl ToString) -> Error {
    Error::Internal(error.to_string())
}
