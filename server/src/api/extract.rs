//! Reads the parts of a request, and refuses what it cannot read in the common form.

use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use loshu_protocol::action::Action;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use tokio::time::timeout;
use utoipa::IntoParams;

use super::App;
use super::limits::ClientAddress;
use crate::error::{Error, Result};
use crate::store::{Page, Store};
use crate::token::TokenHash;
use crate::trust::network::Network;
use crate::trust::party::{Party, VolunteerId};

pub const SMALL_BODY: usize = 16 << 10;
pub const RESULT_BODY: usize = 1 << 20;
const BODY_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_PAGE: u32 = 200;

/// A JSON object of at most `LIMIT` bytes. No body at all reads as `{}`.
pub struct Body<T, const LIMIT: usize = SMALL_BODY>(pub T);

impl<T: DeserializeOwned, const LIMIT: usize> FromRequest<App> for Body<T, LIMIT> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &App) -> Result<Self> {
        parse_object(&read_body(request, LIMIT).await?).map(Self)
    }
}

pub async fn read_body(request: Request, limit: usize) -> Result<Bytes> {
    let mut body = request.into_body();
    if body.size_hint().lower() <= limit as u64 {
        let collected = timeout(BODY_TIMEOUT, Limited::new(&mut body, limit).collect()).await;
        match collected.map_err(|_| Error::Timeout)? {
            Ok(collected) => return Ok(collected.to_bytes()),
            Err(error) if error.is::<LengthLimitError>() => {}
            Err(error) => return Err(Error::Malformed(format!("the body is broken: {error}"))),
        }
    }
    // Hanging up on a client that is still sending would keep the refusal from it.
    let discard = async { while let Some(Ok(_)) = body.frame().await {} };
    let _ = timeout(Duration::from_millis(500), discard).await;
    Err(Error::TooLarge(limit))
}

fn parse_object<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let parsed = match bytes.trim_ascii() {
        [] => serde_json::from_str("{}"),
        json @ [b'{', ..] => serde_json::from_slice(json),
        _ => return Err(Error::Malformed("the body is not a JSON object".into())),
    };
    parsed.map_err(unexpected_body)
}

fn unexpected_body(error: serde_json::Error) -> Error {
    Error::Malformed(format!("the body is not what this route takes: {error}"))
}

/// The only body with numbers in it. To JSON Schema 7.0 is an integer, and to serde it is not.
impl FromRequest<App> for Action {
    type Rejection = Error;

    async fn from_request(request: Request, app: &App) -> Result<Self> {
        let Body(mut fields) = Body::<Map<String, Value>>::from_request(request, app).await?;
        for field in fields.values_mut().filter(|field| field.is_f64()) {
            if let Some(whole) = field.as_f64().filter(|number| number.fract() == 0.0) {
                *field = (whole as i64).into();
            }
        }
        serde_json::from_value(fields.into()).map_err(unexpected_body)
    }
}

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send> FromRequestParts<App> for Path<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let path = axum::extract::Path::from_request_parts(parts, app).await;
        path.map(|path| Self(path.0))
            .map_err(|why| Error::Malformed(why.body_text()))
    }
}

pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<App> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self> {
        let query = axum::extract::Query::try_from_uri(&parts.uri);
        query
            .map(|query| Self(query.0))
            .map_err(|why| Error::Malformed(why.body_text()))
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// Rows to skip.
    #[param(format = Int64, maximum = 4_294_967_295_u32)]
    offset: Option<u32>,
    /// Rows to return: 50 unless given, and never more than 200.
    #[param(format = Int64, maximum = 4_294_967_295_u32)]
    limit: Option<u32>,
}

impl From<Paging> for Page {
    fn from(Paging { offset, limit }: Paging) -> Self {
        Self {
            offset: offset.unwrap_or(0),
            limit: limit.unwrap_or(50).min(MAX_PAGE),
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Search {
    /// Part of a name.
    #[serde(default)]
    pub search: String,
}

pub fn bearer(headers: &HeaderMap) -> Option<TokenHash> {
    let (scheme, token) = headers
        .get(header::AUTHORIZATION)?
        .to_str()
        .ok()?
        .split_once(' ')?;
    scheme
        .eq_ignore_ascii_case("bearer")
        .then(|| TokenHash::of(token.trim()))
}

/// Whoever sent a request. Their token is looked up later, in the transaction that serves them.
#[derive(Clone, Copy)]
pub struct Caller {
    token: Option<TokenHash>,
    network: Option<Network>,
}

impl Caller {
    pub fn party(self, store: &Store) -> Result<Party> {
        let volunteer = self.known(store)?.ok_or(Error::Unauthorized)?;
        Ok(Party {
            volunteer,
            network: self.network,
        })
    }

    /// For routes that are open to all, and only add something for a volunteer.
    pub fn known(self, store: &Store) -> Result<Option<VolunteerId>> {
        self.token
            .map_or(Ok(None), |token| store.volunteer_with(token))
    }
}

impl FromRequestParts<App> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let address = parts.extensions.get::<ClientAddress>();
        let address = address.ok_or_else(|| Error::Internal("a request has no address".into()))?;
        Ok(Self {
            token: bearer(&parts.headers),
            network: app.service.setup().network_of(address.0),
        })
    }
}

/// A caller who has at least sent a token. Anyone else is refused before their body is read.
pub struct Bearer(pub Caller);

impl FromRequestParts<App> for Bearer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, app).await?;
        caller
            .token
            .map(|_| Self(caller))
            .ok_or(Error::Unauthorized)
    }
}
