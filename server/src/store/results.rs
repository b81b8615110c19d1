//! Results, and the builds of the clients that sent them.

use std::ops::RangeInclusive;

use loshu_protocol::admin::Build;
use rusqlite::ToSql;

use super::codec::{Coded, Packed, batch_key, pack, state};
use super::conduct::block;
use super::{Page, Store};
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::trust::allowance::Conduct;
use crate::trust::evidence::{Arrival, Batch, BatchResult, Standing};
use crate::trust::party::{Party, VolunteerId};

/// A result as it arrives.
pub(crate) struct NewResult {
    pub party: Party,
    pub nonce: i64,
    pub answers: Vec<u64>,
    pub build: Option<String>,
    pub received_at: i64,
    pub arrival: Arrival,
}

/// Some of the results, as the admin names them.
#[derive(Clone, Debug)]
pub enum Selection {
    Volunteer(VolunteerId),
    Build(String),
    Batches(u16, RangeInclusive<u32>),
}

impl Selection {
    /// A query for the batches that hold such a result, and its parameters.
    pub(crate) fn query(&self) -> (String, Vec<&dyn ToSql>) {
        let (condition, params): (_, Vec<&dyn ToSql>) = match self {
            Self::Volunteer(id) => ("volunteer = ?1", vec![id]),
            Self::Build(name) => (
                "build = (SELECT id FROM builds WHERE name = ?1)",
                vec![name],
            ),
            Self::Batches(campaign, numbers) => (
                "campaign = ?1 AND batch BETWEEN ?2 AND ?3",
                vec![campaign, numbers.start(), numbers.end()],
            ),
        };
        let sql = format!("SELECT DISTINCT campaign, batch FROM results WHERE {condition}");
        (sql, params)
    }
}

impl Store {
    /// A batch's results, from the one at `place` on. Their conduct is left blank.
    pub(crate) fn results_from(&self, key: BatchKey, place: usize) -> Result<Vec<BatchResult>> {
        let sql =
            "SELECT volunteer, network, nonce, answers, builds.name, received_at, repeat, late,
                          was_public, set_aside, coalesce(voided, 0), blocked, blocked_by_server,
                          earned, standing, wrong_results > iif(wrong_results, (
                              SELECT sum(credited) FROM contributions WHERE volunteer = volunteers.id), 0)
                   FROM results JOIN volunteers ON volunteers.id = volunteer
                   LEFT JOIN builds ON builds.id = build
                   WHERE campaign = ?1 AND batch = ?2 AND place >= ?3 ORDER BY place";
        self.all(sql, (key.campaign, key.number, place as u32), |row| {
            Ok(BatchResult {
                party: Party {
                    volunteer: row.get(0)?,
                    network: row.get(1)?,
                },
                nonce: row.get(2)?,
                answers: row.get::<_, Packed>(3)?.0,
                build: row.get(4)?,
                received_at: row.get(5)?,
                arrival: match [row.get(6)?, row.get(7)?, row.get(8)?] {
                    [true, _, _] => Arrival::Repeat,
                    [_, true, _] => Arrival::Late,
                    [_, _, true] => Arrival::Copy,
                    _ => Arrival::InTime,
                },
                set_aside: row.get(9)?,
                build_voided: row.get(10)?,
                block: block(row.get(11)?, row.get(12)?),
                conduct: Conduct::default(),
                is_doubtful: row.get(15)?,
                earned: row.get(13)?,
                standing: state(row, 14)?,
            })
        })
    }

    /// Stores a result, and adds it to the loaded `batch`. It is `Unpaid` until its first verdict.
    pub(crate) fn append_result(&self, batch: &mut Batch, result: NewResult) -> Result<()> {
        let place = batch.results.len();
        self.insert_result(batch.key, place, &result)?;
        batch.results.extend(self.results_from(batch.key, place)?);
        Ok(())
    }

    pub(crate) fn insert_result(
        &self,
        key: BatchKey,
        place: usize,
        result: &NewResult,
    ) -> Result<()> {
        let count_build = |name: &str| -> Result<i64> {
            let sql = "INSERT INTO builds (name) VALUES (?1)
                       ON CONFLICT DO UPDATE SET results = results + 1 RETURNING id";
            self.value(sql, [name])
        };
        self.execute(
            "INSERT INTO results (campaign, batch, place, volunteer, network, nonce, build, received_at,
                                  standing, answers, repeat, late, was_public)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13)",
            rusqlite::params![
                key.campaign,
                key.number,
                place as u32,
                result.party.volunteer,
                result.party.network,
                result.nonce,
                result.build.as_deref().map(count_build).transpose()?,
                result.received_at,
                Coded(Standing::Unpaid),
                pack(&result.answers),
                result.arrival == Arrival::Repeat,
                result.arrival == Arrival::Late,
                result.arrival == Arrival::Copy,
            ],
        )
        .map(drop)
    }

    /// Saves what a verdict has made of a result.
    pub(crate) fn update_result(
        &self,
        key: BatchKey,
        place: usize,
        result: &BatchResult,
    ) -> Result<()> {
        let sql = "UPDATE results SET standing = ?4, earned = ?5
                   WHERE campaign = ?1 AND batch = ?2 AND place = ?3";
        let (standing, earned) = (Coded(result.standing), result.earned);
        self.execute(
            sql,
            (key.campaign, key.number, place as u32, standing, earned),
        )
        .map(drop)
    }

    pub fn set_aside(&self, campaign: u16, numbers: &RangeInclusive<u32>) -> Result<()> {
        let sql =
            "UPDATE results SET set_aside = 1 WHERE campaign = ?1 AND batch BETWEEN ?2 AND ?3";
        self.execute(sql, (campaign, numbers.start(), numbers.end()))
            .map(drop)
    }

    pub fn has_results(&self, campaign: u16, numbers: &RangeInclusive<u32>) -> Result<bool> {
        let sql =
            "SELECT EXISTS (SELECT * FROM results WHERE campaign = ?1 AND batch BETWEEN ?2 AND ?3)";
        self.value(sql, (campaign, numbers.start(), numbers.end()))
    }

    pub fn batches_holding(&self, selection: &Selection) -> Result<Vec<BatchKey>> {
        let (sql, params) = selection.query();
        self.all(&sql, &params[..], batch_key)
    }

    /// The confirmed units of the batches `numbers`, in order, each with its answer.
    pub fn confirmed_answers(
        &self,
        campaign: &Campaign,
        numbers: RangeInclusive<u32>,
    ) -> Result<Vec<(u32, u64)>> {
        let batches = self.all(
            "SELECT number, answers FROM batches CROSS JOIN results
                 ON results.campaign = batches.campaign AND batch = number AND place = first_witness
             WHERE batches.campaign = ?1 AND number BETWEEN ?2 AND ?3 ORDER BY number",
            (campaign.id, numbers.start(), numbers.end()),
            |row| Ok(campaign.ids_of(row.get(0)?).zip(row.get::<_, Packed>(1)?.0)),
        )?;
        Ok(batches.into_iter().flatten().collect())
    }

    /// The first batch at or after `from` that holds a result of `volunteer`.
    pub fn next_batch_of(&self, volunteer: VolunteerId, from: BatchKey) -> Result<Option<u32>> {
        self.first(
            "SELECT batch FROM results INDEXED BY results_by_volunteer
             WHERE volunteer = ?1 AND campaign = ?2 AND batch >= ?3 ORDER BY batch LIMIT 1",
            (volunteer, from.campaign, from.number),
            |row| row.get(0),
        )
    }

    /// A volunteer's results, each as its batch and its place there, and how many there are.
    pub fn results_by(
        &self,
        volunteer: VolunteerId,
        page: Page,
    ) -> Result<(Vec<(BatchKey, u32)>, u32)> {
        let places = self.all(
            "SELECT campaign, batch, place FROM results WHERE volunteer = ?1
             ORDER BY campaign DESC, batch DESC, place DESC LIMIT ?2 OFFSET ?3",
            (volunteer, page.limit, page.offset),
            |row| Ok((batch_key(row)?, row.get(2)?)),
        )?;
        let sql = "SELECT count(*) FROM results WHERE volunteer = ?1";
        Ok((places, self.value(sql, [volunteer])?))
    }

    /// Whether a build is voided, or `None` if no result has come from it.
    pub fn build_is_voided(&self, name: &str) -> Result<Option<bool>> {
        self.first("SELECT voided FROM builds WHERE name = ?1", [name], |row| {
            row.get(0)
        })
    }

    pub fn set_build_voided(&self, name: &str, voided: bool) -> Result<()> {
        let sql = "UPDATE builds SET voided = ?2 WHERE name = ?1";
        self.execute(sql, (name, voided)).map(drop)
    }

    /// Builds, the most used first, and how many there are.
    pub fn builds(&self, page: Page) -> Result<(Vec<Build>, u32)> {
        let sql =
            "SELECT name, results, voided FROM builds ORDER BY results DESC, id LIMIT ?1 OFFSET ?2";
        let builds = self.all(sql, (page.limit, page.offset), |row| {
            let (build, results, voided) = row.try_into()?;
            Ok(Build {
                build,
                results,
                voided,
            })
        })?;
        Ok((builds, self.value("SELECT count(*) FROM builds", [])?))
    }
}
