//! The pages and their assets, which `build.rs` embeds in the binary.

mod operator;

use std::io::Read;

use axum::Router;
use axum::http::{HeaderMap, HeaderName, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use flate2::Compression;
use flate2::read::GzEncoder;

pub use operator::Operator;

#[allow(deprecated)]
pub use crate::compat::pages::router;

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// A hash of the site's source and its WebAssembly module. Assets live under `/assets/BUILD/`.
pub const BUILD: &str = CONTENT_HASH;

/// Assets carry it too: a worker obeys the policy of its own script, not that of its page.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; \
    worker-src 'self'; connect-src 'self'; style-src 'self'; img-src 'self'; \
    base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// Bounds the page for an unknown address, whose every link climbs out of that address.
const DEEPEST_PATH: usize = 32;

#[derive(Clone, Copy)]
struct File {
    route: &'static str,
    media_type: &'static str,
    plain: &'static [u8],
    gzip: &'static [u8],
}

/// A route for each page and each asset.
pub(crate) fn router_for(operator: &Operator) -> Router {
    FILES.iter().fold(Router::new(), |router, &file| {
        let file = match &operator.public_url {
            Some(url) if file.media_type.starts_with("text/html") => with_picture(file, url),
            _ => file,
        };
        let handler = move |uri: Uri, request: HeaderMap| async move {
            respond(&file, uri.query(), &request)
        };
        router.route(file.route, get(handler))
    })
}

/// Adds the picture for previews of a link to `page`. Its address has to be absolute.
fn with_picture(page: File, site_url: &str) -> File {
    let site_url = site_url.trim_end_matches('/');
    let site_url = site_url.replace('&', "&amp;").replace('"', "&quot;");
    let tags = format!(
        r#"<meta property="og:image" content="{site_url}/assets/{BUILD}/preview.png" /></head>"#
    );
    let html = String::from_utf8_lossy(page.plain).replacen("</head>", &tags, 1);
    let mut gzip = Vec::new();
    let compressed = GzEncoder::new(html.as_bytes(), Compression::best()).read_to_end(&mut gzip);
    compressed.expect("it is all in memory");
    // This runs once for each page, when the server starts.
    File {
        plain: html.into_bytes().leak(),
        gzip: gzip.leak(),
        ..page
    }
}

/// The page of any volunteer or team.
pub fn contributor_page(request: &HeaderMap) -> Response {
    respond(&CONTRIBUTOR_PAGE, None, request)
}

/// The page for a `path` that leads nowhere.
pub fn not_found(path: &str) -> Response {
    // Links are relative, since only the browser knows under what prefix a proxy serves the site.
    let depth = path.matches('/').count().saturating_sub(1);
    let root = format!("./{}", "../".repeat(depth.min(DEEPEST_PATH)));
    let headers = headers("text/html; charset=utf-8", "no-cache");
    let page = NOT_FOUND_PAGE.replace("{{root}}", &root);
    (StatusCode::NOT_FOUND, headers, page).into_response()
}

fn headers(media_type: &'static str, caching: &'static str) -> [(HeaderName, &'static str); 6] {
    [
        (header::CONTENT_TYPE, media_type),
        (header::CACHE_CONTROL, caching),
        (header::VARY, "Accept-Encoding"),
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
    ]
}

fn respond(file: &File, query: Option<&str>, request: &HeaderMap) -> Response {
    // An asset's address changes with its content, and only a fresh page knows the address.
    let caching = if file.route.starts_with("/assets/") {
        "public, max-age=31536000, immutable"
    } else if query.is_some_and(|query| query.ends_with(&format!("build={BUILD}"))) {
        // A counting tab fetches this ahead, so that its reload cannot end on an error page.
        "private, max-age=60"
    } else {
        "no-cache"
    };
    let headers = headers(file.media_type, caching);
    let encodings = request.get(header::ACCEPT_ENCODING);
    if encodings
        .and_then(|value| value.to_str().ok())
        .is_some_and(accepts_gzip)
    {
        (headers, [(header::CONTENT_ENCODING, "gzip")], file.gzip).into_response()
    } else {
        (headers, file.plain).into_response()
    }
}

pub(crate) fn accepts_gzip(encodings: &str) -> bool {
    encodings.split(',').any(|encoding| {
        let (name, weight) = encoding.split_once(';').unwrap_or((encoding, ""));
        let weight = weight.trim().trim_start_matches("q=");
        name.trim().eq_ignore_ascii_case("gzip") && weight.parse() != Ok(0.0)
    })
}

#[cfg(test)]
mod tests {
    use super::accepts_gzip;

    #[test]
    fn gzip_goes_only_to_clients_that_ask_for_it() {
        for encodings in ["gzip", "br, GZIP", "deflate, gzip;q=0.5"] {
            assert!(accepts_gzip(encodings), "{encodings}");
        }
        for encodings in ["", "identity", "br, gzip; q=0", "gzip;q=0.0", "x-gzipped"] {
            assert!(!accepts_gzip(encodings), "{encodings}");
        }
    }
}
