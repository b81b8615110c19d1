//! Every way in which the server can refuse a request. `api::refusal` gives each its status.

use std::time::Duration;

use rusqlite::ErrorCode;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Malformed(String),
    #[error("this needs a valid token, sent as Authorization: Bearer TOKEN")]
    Unauthorized,
    #[error("this volunteer is blocked")]
    Blocked,
    #[error("results of this build are void: update the client")]
    VoidedBuild,
    #[error("residues stay private until their campaign is accepted")]
    Private,
    #[error("there is no such {0}")]
    NotFound(&'static str),
    #[error("this route does not take that method")]
    MethodNotAllowed,
    #[error("the body did not arrive in time")]
    Timeout,
    #[error("{0}")]
    Conflict(&'static str),
    #[error("the lease is over, but its result is still welcome")]
    LeaseOver,
    #[error("the body is larger than {0} bytes")]
    TooLarge(usize),
    #[error("{0}")]
    Invalid(String),
    #[error("too many requests from this address")]
    RateLimited(Duration),
    #[error("a volunteer can hold {0} leases at once")]
    TooManyLeases(u32),
    /// Nothing was changed, and the same request may work later.
    #[error("the server cannot do that now: {0}")]
    Unavailable(String),
    #[error("{0}")]
    Internal(String),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(
                ErrorCode::DiskFull
                | ErrorCode::SystemIoFailure
                | ErrorCode::DatabaseBusy
                | ErrorCode::CannotOpen
                | ErrorCode::ReadOnly
                | ErrorCode::OutOfMemory,
            ) => Self::Unavailable(error.to_string()),
            _ => Self::Internal(error.to_string()),
        }
    }
}

impl From<counter_wasm::Error> for Error {
    fn from(error: counter_wasm::Error) -> Self {
        Self::Internal(error.to_string())
    }
}
