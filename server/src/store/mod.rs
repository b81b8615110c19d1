//! All of the SQL. The store keeps evidence and conclusions, and draws none of its own.
//!
//! [`Store`] is one connection, with its methods grouped by table in the files beside this one.
//! [`Pool`] runs them away from the async threads.

mod activity;
mod audits;
mod batches;
mod campaigns;
pub(crate) mod codec;
mod conduct;
mod contributions;
mod credit;
mod erasure;
mod file;
mod jobs;
mod leases;
mod lineup;
mod log;
mod milestones;
mod pool;
mod resize;
mod results;
mod seals;
mod secrets;
mod terms;
mod volunteers;

use rusqlite::{Connection, OptionalExtension, Params, Row};

pub use batches::{Holder, WaitingBatch};
pub(crate) use conduct::Strike;
pub use contributions::{Contributor, SentResult};
pub use credit::{Ledger, Score};
pub use file::{DatabaseFile, Lock};
pub use jobs::{BulkAction, BulkJob};
pub use log::{Actor, Event, LogFilter};
pub use pool::Pool;
pub(crate) use results::NewResult;
pub use results::Selection;
pub use secrets::Secret;
pub(crate) use terms::TermRow;
pub use volunteers::Volunteer;

pub use crate::compat::store::{Job, Task};
use crate::error::Result;

pub struct Store(Connection);

/// Which rows of a list to return.
#[derive(Clone, Copy, Debug)]
pub struct Page {
    pub offset: u32,
    pub limit: u32,
}

impl Store {
    /// Runs `work` in a transaction that may write, and commits it if `work` succeeds.
    pub fn transaction<T, E: From<crate::error::Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.execute("BEGIN IMMEDIATE", [])?;
        let outcome = work().and_then(|value| Ok(self.execute("COMMIT", []).map(|_| value)?));
        self.roll_back();
        outcome
    }

    /// Ends the open transaction, if there is one, and keeps nothing of it.
    fn roll_back(&self) {
        if !self.0.is_autocommit()
            && let Err(error) = self.execute("ROLLBACK", [])
        {
            tracing::error!(%error, "cannot roll back");
        }
    }

    pub(crate) fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.0.prepare_cached(sql)?.execute(params)?)
    }

    pub(crate) fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        let rows = statement.query_map(params, read)?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    pub(crate) fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        Ok(statement.query_row(params, read).optional()?)
    }

    /// The value of a query that always has one.
    pub(crate) fn value<T: rusqlite::types::FromSql>(
        &self,
        sql: &str,
        params: impl Params,
    ) -> Result<T> {
        let mut statement = self.0.prepare_cached(sql)?;
        Ok(statement.query_row(params, |row| row.get(0))?)
    }
}
