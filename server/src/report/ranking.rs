//! The leaderboards, and a volunteer's own standing.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use loshu_protocol::Me;
use loshu_protocol::contributor::Scorer;
use loshu_protocol::public::{Board, Entry, Leaderboard, Period, Ranked};

use super::Reports;
use crate::campaign::Campaign;
use crate::error::Result;
use crate::name::fold;
use crate::store::{Page, Score};
use crate::time::day_of;
use crate::trust::party::{Party, VolunteerId};

pub struct Row {
    pub(super) entry: Entry,
    folded_name: String,
}

impl Reports<'_> {
    pub fn me(&self, party: Party) -> Result<Me> {
        let volunteer = self.store.volunteer(party.volunteer)?;
        let credit = volunteer.ledger.credit;
        Ok(Me {
            id: volunteer.id.0,
            name: volunteer.name,
            team: volunteer.team,
            credit,
            pending_credit: volunteer.ledger.pending_credit,
            rank: (credit > 0)
                .then(|| self.store.rank_of(credit))
                .transpose()?,
            waiting_batches: volunteer.ledger.waiting_batches,
            needs_other_network: party.network.is_some(),
            blocked: volunteer.blocked,
            name_hidden: volunteer.name_hidden,
        })
    }

    /// A page of a leaderboard, of one campaign or of all.
    pub(crate) fn ranking(
        &self,
        board: Board,
        campaign: Option<&str>,
        search: &str,
        page: Page,
        caller: Option<VolunteerId>,
    ) -> Result<Leaderboard> {
        let campaign = campaign.map(|name| self.setup.campaign(name)).transpose()?;
        let rows = self.board(board, campaign)?;
        let own_id = match (caller, board.of) {
            (None, _) => None,
            (Some(caller), Ranked::Volunteers) => Some(caller.0),
            (Some(caller), Ranked::Teams) => self.store.volunteer(caller)?.team_id,
        };
        let search = fold(search);
        let matches = rows.iter().filter(|row| row.folded_name.contains(&search));
        let on_page = matches
            .clone()
            .skip(page.offset as usize)
            .take(page.limit as usize);
        let own_row = rows.iter().find(|row| Some(row.entry.id) == own_id);
        Ok(Leaderboard {
            entries: on_page.map(|row| row.entry.clone()).collect(),
            total: matches.count() as u32,
            me: own_row.map(|row| row.entry.clone()),
        })
    }

    /// A team's rank of all time, and the team that it would pass next.
    pub(super) fn place_among_teams(&self, team: &Scorer) -> Result<(u32, Option<Scorer>)> {
        let board = Board {
            period: Period::All,
            of: Ranked::Teams,
        };
        let rows = self.board(board, None)?;
        // The board may be a few seconds older than `team`.
        let others = rows
            .iter()
            .map(|row| &row.entry)
            .filter(|entry| entry.id != team.id);
        let above = others.take_while(|entry| entry.credit > team.credit);
        let ahead = above.clone().last().map(|entry| Scorer {
            id: entry.id,
            name: entry.name.clone(),
            credit: entry.credit,
        });
        Ok((above.count() as u32 + 1, ahead))
    }

    pub(super) fn board(&self, board: Board, campaign: Option<&Campaign>) -> Result<Arc<Vec<Row>>> {
        let key = (board, campaign.map(|campaign| campaign.id));
        let rank = || self.rank(board, campaign);
        self.memos.boards.get(key, self.now, rank)
    }

    /// A whole board, and the number of volunteers that it was made from.
    fn rank(&self, board: Board, campaign: Option<&Campaign>) -> Result<(Vec<Row>, usize)> {
        let today = day_of(self.now.seconds());
        let first_day = match board.period {
            Period::All => None,
            Period::Week => Some(today - 6),
            Period::Today => Some(today),
        };
        let scores = match campaign {
            Some(campaign) => self.store.scores_in(campaign, first_day)?,
            None => self.store.scores(first_day)?,
        };
        let volunteers = scores.len();
        let mut entries = match board.of {
            Ranked::Volunteers => scores.into_iter().map(volunteer_entry).collect(),
            Ranked::Teams => team_entries(scores),
        };
        entries.sort_by_key(|entry| (Reverse(entry.credit), entry.id));

        let mut rows: Vec<Row> = Vec::with_capacity(entries.len());
        for (place, mut entry) in (1..).zip(entries) {
            let tie = rows
                .last()
                .filter(|above| above.entry.credit == entry.credit);
            entry.rank = tie.map_or(place, |above| above.entry.rank);
            let folded_name = fold(entry.name.as_deref().unwrap_or_default());
            rows.push(Row { entry, folded_name });
        }
        Ok((rows, volunteers))
    }
}

fn volunteer_entry(score: Score) -> Entry {
    Entry {
        rank: 0,
        id: score.volunteer.0,
        name: score.name,
        team_id: score.team_id,
        team: score.team,
        members: None,
        credit: score.credit,
    }
}

/// A team has the credit of its present members.
fn team_entries(scores: Vec<Score>) -> Vec<Entry> {
    let mut teams = HashMap::new();
    for score in scores {
        let Some(id) = score.team_id else { continue };
        let blank = Entry {
            rank: 0,
            id,
            name: score.team,
            team: None,
            team_id: None,
            members: None,
            credit: 0,
        };
        let team = teams.entry(id).or_insert(blank);
        *team.members.get_or_insert(0) += 1;
        team.credit += score.credit;
    }
    teams.into_values().collect()
}
