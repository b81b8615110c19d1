//! Running sums of credit, kept so that no ranking has to read a result.

use std::ops::Sub;

use rusqlite::Params;

use super::Store;
use crate::campaign::Campaign;
use crate::error::Result;
use crate::trust::evidence::Standing;
use crate::trust::party::VolunteerId;

/// What results add up to for a volunteer, or a change in that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ledger {
    pub credit: i64,
    pub pending_credit: i64,
    pub waiting_batches: i64,
    pub failed_audits: i64,
}

impl Ledger {
    /// The share of one result, in a batch that is worth `credit`.
    pub fn of(standing: Standing, credit: i64) -> Self {
        let is = |wanted| i64::from(standing == wanted);
        Self {
            credit: credit * is(Standing::Credited),
            pending_credit: credit * is(Standing::Pending),
            waiting_batches: is(Standing::Pending),
            failed_audits: is(Standing::Refuted),
        }
    }
}

impl Sub for Ledger {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            credit: self.credit - other.credit,
            pending_credit: self.pending_credit - other.pending_credit,
            waiting_batches: self.waiting_batches - other.waiting_batches,
            failed_audits: self.failed_audits - other.failed_audits,
        }
    }
}

/// A volunteer's credit in some period. Hidden names are left out.
pub struct Score {
    pub volunteer: VolunteerId,
    pub name: Option<String>,
    pub team_id: Option<i64>,
    pub team: Option<String>,
    pub credit: i64,
}

impl Store {
    /// Books a change for a result that arrived on `day`.
    pub fn book(&self, volunteer: VolunteerId, day: i64, change: Ledger) -> Result<()> {
        self.execute(
            "UPDATE volunteers SET pending_credit = pending_credit + ?2,
                 waiting_batches = waiting_batches + ?3, failed_audits = failed_audits + ?4
             WHERE id = ?1",
            (
                volunteer,
                change.pending_credit,
                change.waiting_batches,
                change.failed_audits,
            ),
        )?;
        if change.credit != 0 {
            let sql = "UPDATE volunteers SET credit = credit + ?2 WHERE id = ?1";
            self.execute(sql, (volunteer, change.credit))?;
            self.execute(
                "INSERT INTO daily_credit VALUES (?1, ?2, ?3)
                 ON CONFLICT DO UPDATE SET credit = credit + excluded.credit",
                (day, volunteer, change.credit),
            )?;
        }
        Ok(())
    }

    /// The all-time rank of someone with this much credit.
    pub fn rank_of(&self, credit: i64) -> Result<u32> {
        let sql =
            "SELECT count(*) + 1 FROM volunteers WHERE credit > 0 AND credit > ?1 AND id <> ?2";
        self.value(sql, (credit, VolunteerId::LOCAL))
    }

    /// Everyone who has credit from `first_day` on, or at all. The server's own volunteer is not ranked.
    pub fn scores(&self, first_day: Option<i64>) -> Result<Vec<Score>> {
        let sums = match first_day {
            None => {
                "SELECT id AS volunteer, credit FROM volunteers WHERE credit > 0 AND ?1 IS NULL"
            }
            Some(_) => {
                "SELECT volunteer, sum(credit) AS credit FROM daily_credit WHERE day >= ?1 GROUP BY volunteer"
            }
        };
        self.scores_from(sums, [first_day])
    }

    /// As [`Store::scores`], for one campaign.
    pub(crate) fn scores_in(
        &self,
        campaign: &Campaign,
        first_day: Option<i64>,
    ) -> Result<Vec<Score>> {
        let sums = match first_day {
            None => {
                "SELECT volunteer, units * ?3 AS credit FROM contributions WHERE campaign = ?2 AND ?1 IS NULL"
            }
            Some(_) => {
                "SELECT volunteer, sum(units) * ?3 AS credit FROM daily_units
                 WHERE campaign = ?2 AND day >= ?1 GROUP BY volunteer"
            }
        };
        let unit_credit = campaign.subject.unit_credit();
        self.scores_from(sums, (first_day, campaign.id, unit_credit))
    }

    /// `sums` is a query for the columns `volunteer` and `credit`.
    fn scores_from(&self, sums: &str, params: impl Params) -> Result<Vec<Score>> {
        let VolunteerId(local) = VolunteerId::LOCAL;
        let sql = format!(
            "SELECT v.id, iif(name_hidden, NULL, v.name), team, iif(hidden, NULL, teams.name), sums.credit
             FROM ({sums}) AS sums CROSS JOIN volunteers AS v ON v.id = volunteer
             LEFT JOIN teams ON teams.id = team
             WHERE sums.credit > 0 AND v.id <> {local}"
        );
        self.all(&sql, params, |row| {
            let (volunteer, name, team_id, team, credit) = row.try_into()?;
            Ok(Score {
                volunteer,
                name,
                team_id,
                team,
                credit,
            })
        })
    }
}
