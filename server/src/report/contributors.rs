//! The public record of a volunteer, and of a team.

use std::sync::Arc;

use loshu_protocol::contributor::{
    Contribution, DayOfCredit, Named, RecentResult, Record, Scorer, TeamRecord, VolunteerRecord,
};

use super::Reports;
use crate::error::{Error, Result};
use crate::store::{Contributor, SentResult};
use crate::time::day_of;
use crate::trust::party::VolunteerId;

const DAYS: i64 = 60;
const LEADERS: u32 = 25;

/// A member costs a team's record about as much as this many volunteers cost a leaderboard.
const COST_OF_A_MEMBER: usize = 10;

impl Reports<'_> {
    pub fn volunteer_record(&self, id: VolunteerId) -> Result<VolunteerRecord> {
        let volunteer = self.store.volunteer(id)?;
        let (credit, local) = (volunteer.ledger.credit, id == VolunteerId::LOCAL);
        let who = Scorer {
            id: id.0,
            name: volunteer.name.filter(|_| !volunteer.name_hidden),
            credit,
        };
        let mut record = self.unranked(Contributor::Volunteer(id), who)?;
        record.pending_credit = volunteer.ledger.pending_credit;
        if credit > 0 && !local {
            record.rank = Some(self.store.rank_of(credit)?);
            record.ahead = self.store.volunteer_ahead_of(credit)?;
        }
        let name = volunteer.team.filter(|_| !volunteer.team_hidden);
        Ok(VolunteerRecord {
            record,
            local,
            joined_at: volunteer.joined_at,
            team: volunteer.team_id.map(|id| Named { id, name }),
        })
    }

    pub fn team_record(&self, id: i64) -> Result<TeamRecord> {
        let record = self.memos.teams.get(id, self.now, || {
            let sums = self.store.team_sums(id)?.ok_or(Error::NotFound("team"))?;
            let mut record = self.unranked(Contributor::Team(id), sums.who)?;
            record.pending_credit = sums.pending_credit;
            if record.who.credit > 0 {
                let (rank, ahead) = self.place_among_teams(&record.who)?;
                (record.rank, record.ahead) = (Some(rank), ahead);
            }
            let team = TeamRecord {
                record,
                members: sums.members,
                leaders: self.store.team_leaders(id, LEADERS)?,
            };
            Ok((team, sums.members as usize * COST_OF_A_MEMBER))
        });
        record.map(Arc::unwrap_or_clone)
    }

    fn unranked(&self, contributor: Contributor, who: Scorer) -> Result<Record> {
        let today = day_of(self.now.seconds());
        let days = today + 1 - DAYS..=today;
        let credits = self.store.credit_by_day(contributor, days.clone())?;
        let days = days.zip(credits).map(|(day, credit)| DayOfCredit {
            at: day * 86_400,
            credit,
        });
        let campaigns = self.store.contributions(contributor)?.into_iter();
        let campaigns = campaigns.map(|(campaign, sent, credited)| {
            Ok(Contribution {
                campaign: self.setup.campaign_by_id(campaign)?.name.clone(),
                sent,
                credited,
            })
        });
        let recent = self.store.recent_results(contributor)?.into_iter();
        let recent = recent.map(|result| self.recent_result(result));
        Ok(Record {
            who,
            pending_credit: 0,
            rank: None,
            ahead: None,
            days: days.collect(),
            campaigns: campaigns.collect::<Result<_>>()?,
            recent: recent.collect::<Result<_>>()?,
        })
    }

    fn recent_result(&self, result: SentResult) -> Result<RecentResult> {
        let campaign = self.setup.campaign_by_id(result.key.campaign)?;
        Ok(RecentResult {
            volunteer: result.sender,
            campaign: campaign.name.clone(),
            batch: result.key.number,
            first: *campaign.ids_of(result.key.number).start(),
            at: result.at,
            standing: result.standing,
        })
    }
}
