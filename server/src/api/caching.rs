//! Lets a proxy or a browser reuse public answers for a moment, and then ask whether they changed.

use std::sync::LazyLock;

use axum::body::{Body, HttpBody, to_bytes};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// Pages ask every four seconds, so a visitor sees no answer twice.
const SHORT_LIFE: &str = "public, max-age=2";

/// Public is whatever the API tells a caller who has no token. All else stays `no-store`.
pub async fn share_public_reads(request: Request, next: Next) -> Result<Response> {
    let is_public = matches!(*request.method(), Method::GET | Method::HEAD)
        && request.uri().path().starts_with("/api/")
        && !request.headers().contains_key(header::AUTHORIZATION);
    if !is_public {
        return Ok(next.run(request).await);
    }
    let asked = request.headers().clone();
    let response = next.run(request).await;
    if response.status() != StatusCode::OK {
        return Ok(response);
    }
    let (mut head, mut body) = response.into_parts();
    let headers = &mut head.headers;
    // A stream cannot be hashed before it is sent, so it brings its own tag.
    if !headers.contains_key(header::ETAG) && body.size_hint().exact().is_some() {
        let bytes = to_bytes(body, usize::MAX).await;
        let bytes = bytes.map_err(|error| Error::Internal(error.to_string()))?;
        headers.insert(header::ETAG, tag_for(&bytes));
        body = bytes.into();
    }
    let life = HeaderValue::from_static(SHORT_LIFE);
    headers.entry(header::CACHE_CONTROL).or_insert(life);
    // One line, since nginx before 1.23 heeds only the last of several.
    let others = headers
        .get_all(header::VARY)
        .iter()
        .filter_map(|it| it.to_str().ok());
    let names = Vec::from_iter(["Authorization"].into_iter().chain(others)).join(", ");
    headers.insert(header::VARY, names.try_into().expect("they were a header"));
    if (headers.get(header::ETAG)).is_some_and(|tag| is_known(tag, &asked)) {
        headers.remove(header::CONTENT_LENGTH);
        (head.status, body) = (StatusCode::NOT_MODIFIED, Body::empty());
    }
    Ok(Response::from_parts(head, body))
}

/// A tag that changes with `content`. It is weak, so that it holds for a compressed copy too.
///
/// It also changes at a restart, which may bring another build or database: after a 304 a proxy
/// goes on sending the old headers that name them.
pub fn tag_for(content: &[u8]) -> HeaderValue {
    static THIS_RUN: LazyLock<[u8; 8]> = LazyLock::new(rand::random);
    let digest = Sha256::new_with_prefix(*THIS_RUN).chain_update(content);
    let digest = hex::encode(&digest.finalize()[..12]);
    HeaderValue::try_from(format!("W/\"{digest}\"")).expect("it is hex")
}

fn is_known(tag: &HeaderValue, request: &HeaderMap) -> bool {
    let ours = tag.to_str().unwrap_or_default().trim_start_matches("W/");
    let lists = request.get_all(header::IF_NONE_MATCH).iter();
    let mut tags = lists.flat_map(|list| list.to_str().unwrap_or_default().split(','));
    tags.any(|theirs| [ours, "*"].contains(&theirs.trim().trim_start_matches("W/")))
}
