//! Each volunteer's work in one campaign. No query here grows with the number of results.

use super::{Score, Store};
use crate::campaign::Campaign;
use crate::error::Result;
use crate::trust::party::VolunteerId;

impl Store {
    /// As [`Store::scores`], for one campaign.
    pub(crate) fn scores_in(
        &self,
        campaign: &Campaign,
        first_day: Option<i64>,
    ) -> Result<Vec<Score>> {
        let sums = match first_day {
            None => "SELECT volunteer, units FROM contributions WHERE campaign = ?1 AND ?2 IS NULL",
            Some(_) => {
                "SELECT volunteer, sum(units) AS units FROM daily_units
                 WHERE campaign = ?1 AND day >= ?2 GROUP BY volunteer"
            }
        };
        let sql = format!(
            "SELECT v.id, iif(name_hidden, NULL, v.name), team, iif(hidden, NULL, teams.name), units * ?4
             FROM ({sums}) CROSS JOIN volunteers AS v ON v.id = volunteer
             LEFT JOIN teams ON teams.id = team WHERE units > 0 AND v.id <> ?3"
        );
        let unit_credit = campaign.subject.unit_credit();
        let params = (campaign.id, first_day, VolunteerId::LOCAL, unit_credit);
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

    /// The batches of a campaign in which a volunteer's result waits for a second count.
    pub(crate) fn waiting_batches_of(&self, volunteer: VolunteerId, campaign: u16) -> Result<u32> {
        let sql = "SELECT coalesce(sum(waiting), 0) FROM contributions
                   WHERE volunteer = ?1 AND campaign = ?2";
        self.value(sql, (volunteer, campaign))
    }
}
