//! Reads what came back, and sorts each failure by what can be done about it.
//!
//! Only an answer with the server's own header settles anything. Any other is from a proxy, a
//! gateway or a hotel's portal, whatever its status and body.

use std::error::Error;
use std::io::{self, Read};
use std::time::{Duration, SystemTime};

use loshu_protocol::{BUILD_HEADER, Refusal};
use reqwest::StatusCode;
use reqwest::blocking::Response;
use reqwest::header::HeaderMap;
use serde::de::DeserializeOwned;

use crate::server_url::NO_PASSWORDS;

const LARGEST_BODY: u64 = 10 << 20;
/// How many characters of an answer that is not the server's are quoted.
const LONGEST_QUOTE: usize = 100;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The network, a gateway, the server or a limit is in the way for now.
    #[error("{cause}")]
    Temporary {
        cause: String,
        /// The error code, if the server itself answered.
        code: Option<String>,
        retry_after: Option<Duration>,
    },
    /// Whatever answers cannot prove that it is the server: a portal, or an unknown certificate.
    #[error("{0}")]
    Untrusted(String),
    /// The site says that it is at an address where the client will not or cannot follow.
    #[error("{0}")]
    Moved(String),
    /// The server said no, and would say so again.
    #[error("{}", .0.message)]
    Refused(Refusal),
}

impl Failure {
    pub fn temporary(cause: String) -> Self {
        Self::Temporary {
            cause,
            code: None,
            retry_after: None,
        }
    }

    /// The database that the server has now lacks the token. Another may have it.
    pub fn is_unknown_token(&self) -> bool {
        matches!(self, Self::Refused(refusal) if refusal.error == "unauthorized")
    }

    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Temporary { retry_after, .. } => *retry_after,
            _ => None,
        }
    }

    /// Sorts a request that got no answer.
    pub fn unanswered(error: &(dyn Error + 'static)) -> Self {
        // An I/O error's `source` skips the error that it wraps.
        let wrapped = error
            .downcast_ref::<io::Error>()
            .and_then(io::Error::get_ref);
        if let Some(cause) = wrapped.map(|cause| cause as &dyn Error).or(error.source()) {
            return Self::unanswered(cause);
        }
        match error.downcast_ref() {
            Some(rustls::Error::InvalidCertificate(cause)) => Self::Untrusted(format!(
                "its certificate is not trusted ({cause}); if it is self-signed or from a private CA, give --ca-cert"
            )),
            Some(cause) => Self::Untrusted(format!("it does not speak TLS as expected ({cause})")),
            None => Self::temporary(error.to_string()),
        }
    }
}

pub struct Reply {
    pub status: StatusCode,
    headers: HeaderMap,
    body: Vec<u8>,
}

impl Reply {
    pub fn read(response: Response) -> io::Result<Self> {
        let (status, headers) = (response.status(), response.headers().clone());
        let mut body = Vec::new();
        response.take(LARGEST_BODY).read_to_end(&mut body)?;
        Ok(Self {
            status,
            headers,
            body,
        })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn is_the_servers(&self) -> bool {
        self.headers.contains_key(BUILD_HEADER)
    }

    /// Passes only if the server itself said yes.
    pub fn accepted(self) -> Result<Self, Failure> {
        let status = self.status;
        let temporary = |cause, code| Failure::Temporary {
            cause,
            code,
            retry_after: self.retry_after(),
        };
        if !self.is_the_servers() {
            return Err(temporary(self.describe_foreign(), None));
        }
        if status.is_success() {
            return Ok(self);
        }
        let is_temporary = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
        Err(match serde_json::from_slice::<Refusal>(&self.body) {
            Ok(refusal) if is_temporary => temporary(refusal.message, Some(refusal.error)),
            Ok(refusal) => Failure::Refused(refusal),
            Err(_) => temporary(format!("it answers {status}"), None),
        })
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_json::from_slice(&self.body)
            .map_err(|cause| Failure::temporary(format!("its answer cannot be read ({cause})")))
    }

    /// A date is measured by the sender's clock, since this machine's may be wrong.
    pub fn retry_after(&self) -> Option<Duration> {
        if let Ok(seconds) = self.header("retry-after")?.parse() {
            return Some(Duration::from_secs(seconds));
        }
        let date = |name| httpdate::parse_http_date(self.header(name)?).ok();
        let now = date("date").unwrap_or_else(SystemTime::now);
        date("retry-after")?.duration_since(now).ok()
    }

    fn describe_foreign(&self) -> String {
        if self.status == StatusCode::UNAUTHORIZED && self.header("www-authenticate").is_some() {
            return format!("something in front of it asks for a password, and {NO_PASSWORDS}");
        }
        let body = String::from_utf8_lossy(&self.body);
        let title = body
            .split_once("<title>")
            .and_then(|(_, rest)| rest.split('<').next());
        let gist = self.header("location").or(title).unwrap_or(&body);
        let words = gist.split_whitespace().collect::<Vec<_>>().join(" ");
        let quote: String = words.chars().take(LONGEST_QUOTE).collect();
        let got = [self.header("content-type").unwrap_or_default(), &quote];
        let got: Vec<_> = got.into_iter().filter(|part| !part.is_empty()).collect();
        format!(
            "something that is not a Lo Shu server answers {} ({})",
            self.status,
            if got.is_empty() {
                "empty".into()
            } else {
                got.join(": ")
            }
        )
    }
}

#[test]
fn retry_after_is_read_as_the_table_says() {
    for case in crate::table("retry_after")["cases"].as_array().unwrap() {
        let headers: std::collections::HashMap<String, String> =
            serde_json::from_value(case["headers"].clone()).unwrap();
        let reply = Reply {
            status: StatusCode::SERVICE_UNAVAILABLE,
            headers: (&headers).try_into().unwrap(),
            body: Vec::new(),
        };
        let asked = reply.retry_after().unwrap_or_default();
        assert_eq!(asked.as_secs(), case["seconds"], "{case}");
    }
}
