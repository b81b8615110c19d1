//! `/leases/hand-back`, for a tab that is closing. A browser then sends only 256 requests, and
//! 64 KiB in all, so the leases are named by runs of batches and not by their IDs.

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::extract::{Bearer, Body};
use crate::campaign::BatchKey;
use crate::error::Result;

const MOST_BYTES: usize = 64 << 10;
/// Other requests get their turn between two transactions.
const LEASES_PER_TRANSACTION: usize = 64;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(hand_back_runs))
}

#[derive(Deserialize, ToSchema)]
struct HandBack {
    runs: Vec<UnfinishedRun>,
}

#[derive(Deserialize, ToSchema)]
struct UnfinishedRun {
    campaign: String,
    #[schema(format = Int64, maximum = 4_294_967_295_u32)]
    first_batch: u32,
    #[schema(format = Int64, maximum = 4_294_967_295_u32)]
    last_batch: u32,
}

/// Hand many leases back
///
/// Ends the leases that you hold on these batches. Batches that you do not hold are passed over.
#[utoipa::path(post, path = "/leases/hand-back", security(("volunteer" = [])),
    request_body = HandBack, responses((status = NO_CONTENT)))]
async fn hand_back_runs(
    State(app): State<App>,
    Bearer(caller): Bearer,
    Body(HandBack { runs }): Body<HandBack, MOST_BYTES>,
) -> Result<StatusCode> {
    let named = app.service.read(move |reports| {
        let holder = caller.party(reports.store)?.volunteer;
        let mut ranges = Vec::new();
        for run in runs {
            let campaign = reports.setup.campaign(&run.campaign)?.id;
            ranges.push((campaign, run.first_batch..=run.last_batch));
        }
        let is_named = |key: &BatchKey| {
            let mut of_campaign = ranges.iter().filter(|(id, _)| *id == key.campaign);
            of_campaign.any(|(_, batches)| batches.contains(&key.number))
        };
        let mut leases = reports.store.leases_held_by(holder)?;
        leases.retain(|(key, _)| is_named(key));
        Ok(leases)
    });
    for leases in named.await?.chunks(LEASES_PER_TRANSACTION) {
        let leases = leases.to_vec();
        let ended = app.service.write(move |it| it.end_leases(&leases));
        ended.await?;
    }
    Ok(StatusCode::NO_CONTENT)
}
