//! The terms of the campaigns that have them, and their seals.

use std::ops::RangeInclusive;

use loshu_results::term_files::TermSeal;
use rusqlite::Row;

use super::Store;
use super::codec::{Coded, Decimal, state};
use crate::error::Result;
use crate::trust::term::{SealOutcome, TermState};

/// What was last concluded about a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TermRow {
    pub term: u32,
    pub state: TermState,
    pub value: Option<i128>,
}

impl Store {
    /// Those of `terms` that have a row, in order.
    pub(crate) fn terms(&self, campaign: u16, terms: RangeInclusive<u32>) -> Result<Vec<TermRow>> {
        let sql = "SELECT term, state, value FROM terms
                   WHERE campaign = ?1 AND term BETWEEN ?2 AND ?3 ORDER BY term";
        self.all(sql, (campaign, terms.start(), terms.end()), term_row)
    }

    pub(crate) fn term(&self, campaign: u16, term: u32) -> Result<TermRow> {
        let open = TermRow {
            term,
            ..TermRow::default()
        };
        Ok(self.terms(campaign, term..=term)?.pop().unwrap_or(open))
    }

    /// The first `limit` terms that are in a state.
    pub(crate) fn terms_in(
        &self,
        campaign: u16,
        state: TermState,
        limit: u32,
    ) -> Result<Vec<TermRow>> {
        let sql = "SELECT term, state, value FROM terms INDEXED BY terms_by_state
                   WHERE campaign = ?1 AND state = ?2 ORDER BY term LIMIT ?3";
        self.all(sql, (campaign, Coded(state), limit), term_row)
    }

    pub(crate) fn has_term(&self, campaign: u16, state: TermState) -> Result<bool> {
        Ok(!self.terms_in(campaign, state, 1)?.is_empty())
    }

    /// Grows with each change to any of a campaign's terms.
    pub(crate) fn terms_revision(&self, campaign: u16) -> Result<i64> {
        let sql = "SELECT coalesce(max(revision), 0) FROM terms WHERE campaign = ?1";
        self.value(sql, [campaign])
    }

    pub(crate) fn save_term(&self, campaign: u16, row: TermRow) -> Result<()> {
        let value = row.value.map(|value| value.to_string());
        let revision = self.terms_revision(campaign)? + 1;
        let sql = "REPLACE INTO terms VALUES (?1, ?2, ?3, ?4, ?5)";
        self.execute(sql, (campaign, row.term, Coded(row.state), value, revision))
            .map(drop)
    }

    pub(crate) fn count_confirmed_batches(
        &self,
        campaign: u16,
        numbers: &RangeInclusive<u32>,
    ) -> Result<u32> {
        let sql = "SELECT count(first_witness) FROM batches WHERE campaign = ?1 AND number BETWEEN ?2 AND ?3";
        self.value(sql, (campaign, numbers.start(), numbers.end()))
    }

    /// Returns false, and adds nothing, if it has this very seal.
    pub(crate) fn add_term_seal(
        &self,
        campaign: u16,
        seal: TermSeal,
        after_recount: bool,
    ) -> Result<bool> {
        let sql = "INSERT OR IGNORE INTO term_seals VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6)";
        let value = seal.value.to_string();
        let row = (
            campaign,
            seal.term,
            value,
            seal.prime,
            seal.residue,
            after_recount,
        );
        Ok(self.execute(sql, row)? == 1)
    }

    /// The seals that were made for this value of a term, oldest first, each with its prime.
    pub(crate) fn term_seals(
        &self,
        campaign: u16,
        term: u32,
        value: i128,
    ) -> Result<Vec<(u32, SealOutcome)>> {
        let sql = "SELECT prime, residue, after_recount FROM term_seals
                   WHERE campaign = ?1 AND term = ?2 AND value = ?3 ORDER BY id";
        self.all(sql, (campaign, term, value.to_string()), |row| {
            let (prime, residue, after_recount): (u32, u32, _) = row.try_into()?;
            let holds = TermSeal::new(term, value, prime, &[residue.into()]).holds();
            Ok((
                prime,
                SealOutcome {
                    holds,
                    after_recount,
                },
            ))
        })
    }
}

fn term_row(row: &Row) -> rusqlite::Result<TermRow> {
    Ok(TermRow {
        term: row.get(0)?,
        state: state(row, 1)?,
        value: row.get::<_, Option<Decimal<i128>>>(2)?.map(|value| value.0),
    })
}
