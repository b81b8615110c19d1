//! What volunteers and teams have done. No query here grows with the number of results.

use std::ops::RangeInclusive;

use loshu_protocol::Standing;
use loshu_protocol::contributor::{Named, Scorer};
use rusqlite::Row;

use super::Store;
use super::codec::{batch_key, state};
use crate::campaign::BatchKey;
use crate::error::Result;
use crate::time::{Time, day_of};
use crate::trust::party::VolunteerId;

/// A name as the public may see it.
const NAME: &str = "iif(v.name_hidden, NULL, v.name)";

#[derive(Clone, Copy, Debug)]
pub enum Contributor {
    Volunteer(VolunteerId),
    Team(i64),
}

impl Contributor {
    /// A table `v` of the volunteers that are meant, with the value of its parameter `?1`.
    fn volunteers(self) -> (&'static str, i64) {
        match self {
            Self::Volunteer(id) => ("(SELECT * FROM volunteers WHERE id = ?1) AS v", id.0),
            Self::Team(id) => ("(SELECT * FROM volunteers WHERE team = ?1) AS v", id),
        }
    }
}

pub struct SentResult {
    pub key: BatchKey,
    pub sender: Named,
    pub at: i64,
    pub standing: Standing,
}

pub struct TeamSums {
    pub who: Scorer,
    pub pending_credit: i64,
    pub members: u32,
}

fn scorer(row: &Row) -> rusqlite::Result<Scorer> {
    Ok(Scorer {
        id: row.get(0)?,
        name: row.get(1)?,
        credit: row.get(2)?,
    })
}

impl Store {
    /// The credit of each of `days`, in order.
    pub fn credit_by_day(&self, who: Contributor, days: RangeInclusive<i64>) -> Result<Vec<i64>> {
        let (volunteers, id) = who.volunteers();
        let sql = format!(
            "WITH RECURSIVE days (day) AS (SELECT ?2 UNION ALL SELECT day + 1 FROM days WHERE day < ?3)
             SELECT (SELECT coalesce(sum(daily.credit), 0) FROM {volunteers}
                     CROSS JOIN daily_credit AS daily ON daily.day = days.day AND volunteer = v.id)
             FROM days ORDER BY day"
        );
        self.all(&sql, (id, days.start(), days.end()), |row| row.get(0))
    }

    /// For each campaign with a result: its ID, the results sent, and those that are credited.
    pub fn contributions(&self, who: Contributor) -> Result<Vec<(u16, i64, i64)>> {
        let (volunteers, id) = who.volunteers();
        let sql = format!(
            "SELECT campaign, sum(sent), sum(credited)
             FROM {volunteers} CROSS JOIN contributions ON volunteer = v.id
             GROUP BY campaign ORDER BY max(last_at) DESC, campaign"
        );
        self.all(&sql, [id], |row| row.try_into())
    }

    /// The last 20 results, newest first.
    pub fn recent_results(&self, who: Contributor) -> Result<Vec<SentResult>> {
        let (volunteers, id) = who.volunteers();
        let sql = format!(
            "SELECT campaign, batch, recent.id, recent.name, recent.received_at, standing FROM (
                 SELECT v.id, {NAME} AS name, number, received_at, campaign, batch, place
                 FROM {volunteers} CROSS JOIN recent_results ON volunteer = v.id
                 ORDER BY received_at DESC, number DESC LIMIT 20
             ) AS recent CROSS JOIN results USING (campaign, batch, place)
             ORDER BY recent.received_at DESC, number DESC"
        );
        self.all(&sql, [id], |row| {
            Ok(SentResult {
                key: batch_key(row)?,
                sender: Named {
                    id: row.get(2)?,
                    name: row.get(3)?,
                },
                at: row.get(4)?,
                standing: state(row, 5)?,
            })
        })
    }

    /// The ranked volunteer with the least credit above `credit`.
    pub fn volunteer_ahead_of(&self, credit: i64) -> Result<Option<Scorer>> {
        let sql = format!(
            "SELECT id, {NAME}, credit FROM volunteers AS v
             WHERE credit > ?1 AND credit > 0 AND id <> ?2 ORDER BY credit LIMIT 1"
        );
        self.first(&sql, (credit, VolunteerId::LOCAL), scorer)
    }

    /// `None` for a team without members.
    pub fn team_sums(&self, team: i64) -> Result<Option<TeamSums>> {
        let sql = "SELECT teams.id, iif(hidden, NULL, teams.name), sum(credit), sum(pending_credit), count(*)
                   FROM teams CROSS JOIN volunteers ON team = teams.id WHERE teams.id = ?1 GROUP BY teams.id";
        self.first(sql, [team], |row| {
            Ok(TeamSums {
                who: scorer(row)?,
                pending_credit: row.get(3)?,
                members: row.get(4)?,
            })
        })
    }

    pub fn team_leaders(&self, team: i64, most: u32) -> Result<Vec<Scorer>> {
        let sql = format!(
            "SELECT id, {NAME}, credit FROM volunteers AS v WHERE team = ?1
             ORDER BY credit DESC, id LIMIT ?2"
        );
        self.all(&sql, (team, most), scorer)
    }

    /// The batches of a campaign in which a volunteer's result waits for a second count.
    pub(crate) fn waiting_batches_of(&self, volunteer: VolunteerId, campaign: u16) -> Result<u32> {
        let sql = "SELECT coalesce(sum(waiting), 0) FROM contributions
                   WHERE volunteer = ?1 AND campaign = ?2";
        self.value(sql, (volunteer, campaign))
    }

    pub fn results_today(&self, volunteer: VolunteerId, campaign: u16, now: Time) -> Result<u32> {
        let sql = "SELECT coalesce(sum(on_last_day), 0) FROM contributions
                   WHERE volunteer = ?1 AND campaign = ?2 AND last_at / 86400 = ?3";
        self.value(sql, (volunteer, campaign, day_of(now.seconds())))
    }

    /// The volunteers who hold a lease in a campaign or have sent a result from `since` on, and
    /// the number of all who ever sent one.
    pub fn count_busy_volunteers(
        &self,
        campaign: u16,
        since: i64,
        _now: Time,
    ) -> Result<(u32, u32)> {
        let busy =
            "SELECT count(*) FROM contributions AS sent WHERE campaign = ?1 AND last_at >= ?2
                    AND NOT EXISTS (SELECT * FROM leases INDEXED BY leases_by_volunteer
                                    WHERE volunteer = sent.volunteer AND campaign = ?1)";
        let all = "SELECT count(*) FROM contributions";
        Ok((
            self.count_lease_holders(campaign)? + self.value::<u32>(busy, (campaign, since))?,
            self.value(all, [])?,
        ))
    }
}
