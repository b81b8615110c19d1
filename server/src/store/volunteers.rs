//! Volunteers and their teams.

use rusqlite::Row;

use super::{Ledger, Page, Store};
use crate::error::{Error, Result};
use crate::name::Name;
use crate::time::Time;
use crate::token::TokenHash;
use crate::trust::party::VolunteerId;

#[derive(Clone, Debug)]
pub struct Volunteer {
    pub id: VolunteerId,
    pub erased: bool,
    pub name: Option<String>,
    pub name_hidden: bool,
    pub team_id: Option<i64>,
    pub team: Option<String>,
    pub team_hidden: bool,
    pub joined_at: i64,
    pub blocked: bool,
    pub passed_audit: bool,
    pub ledger: Ledger,
}

const VOLUNTEERS: &str = "volunteers AS v LEFT JOIN teams ON teams.id = team";
const COLUMNS: &str =
    "v.id, token_hash IS NULL AND v.id <> 0, v.name, name_hidden, team, teams.name,
    coalesce(hidden, 0), joined_at, blocked, passed_audit,
    credit, pending_credit, waiting_batches, failed_audits";

fn read(row: &Row) -> rusqlite::Result<Volunteer> {
    Ok(Volunteer {
        id: row.get(0)?,
        erased: row.get(1)?,
        name: row.get(2)?,
        name_hidden: row.get(3)?,
        team_id: row.get(4)?,
        team: row.get(5)?,
        team_hidden: row.get(6)?,
        joined_at: row.get(7)?,
        blocked: row.get(8)?,
        passed_audit: row.get(9)?,
        ledger: Ledger {
            credit: row.get(10)?,
            pending_credit: row.get(11)?,
            waiting_batches: row.get(12)?,
            failed_audits: row.get(13)?,
        },
    })
}

impl Store {
    pub fn volunteer(&self, id: VolunteerId) -> Result<Volunteer> {
        let sql = format!("SELECT {COLUMNS} FROM {VOLUNTEERS} WHERE v.id = ?1");
        self.first(&sql, [id], read)?
            .ok_or(Error::NotFound("volunteer"))
    }

    pub fn volunteer_with(&self, token: TokenHash) -> Result<Option<VolunteerId>> {
        let sql = "SELECT id FROM volunteers WHERE token_hash = ?1";
        self.first(sql, [token.0], |row| row.get(0))
    }

    /// The volunteers with `text` as their ID, or in their name or team, and how many there are.
    pub fn search_volunteers(&self, text: &str, page: Page) -> Result<(Vec<Volunteer>, u32)> {
        let matches = "?1 = '' OR CAST(v.id AS TEXT) = ?1
                       OR instr(lower(v.name), lower(?1)) OR instr(lower(teams.name), lower(?1))";
        let found = self.all(
            &format!(
                "SELECT {COLUMNS} FROM {VOLUNTEERS} WHERE {matches}
                 ORDER BY v.id DESC LIMIT ?2 OFFSET ?3"
            ),
            (text, page.limit, page.offset),
            read,
        )?;
        let sql = format!("SELECT count(*) FROM {VOLUNTEERS} WHERE {matches}");
        Ok((found, self.value(&sql, [text])?))
    }

    pub fn add_volunteer(&self, token: TokenHash, now: Time) -> Result<VolunteerId> {
        let sql = "INSERT INTO volunteers (token_hash, joined_at) VALUES (?1, ?2) RETURNING id";
        self.value(sql, (token.0, now.seconds()))
    }

    pub fn set_name(&self, id: VolunteerId, name: Option<&Name>) -> Result<()> {
        let sql = "UPDATE volunteers SET name = ?2 WHERE id = ?1";
        self.execute(sql, (id, name.map(Name::as_str))).map(drop)
    }

    /// A team exists for as long as it has members, or is hidden: leaving must not undo the hiding.
    pub fn set_team(&self, id: VolunteerId, team: Option<&Name>) -> Result<()> {
        let found = |team: &Name| -> Result<i64> {
            let sql = "INSERT INTO teams (folded, name) VALUES (?1, ?2)
                       ON CONFLICT DO UPDATE SET name = name RETURNING id";
            self.value(sql, (team.folded(), team.as_str()))
        };
        let former = self.volunteer(id)?.team_id;
        let sql = "UPDATE volunteers SET team = ?2 WHERE id = ?1";
        self.execute(sql, (id, team.map(found).transpose()?))?;
        self.execute(
            "DELETE FROM teams WHERE id = ?1 AND NOT hidden
               AND NOT EXISTS (SELECT * FROM volunteers WHERE team = ?1)",
            [former],
        )
        .map(drop)
    }

    pub fn forget_token(&self, id: VolunteerId) -> Result<()> {
        self.execute(
            "UPDATE volunteers SET token_hash = NULL WHERE id = ?1",
            [id],
        )
        .map(drop)
    }

    pub fn set_blocked(&self, id: VolunteerId, blocked: bool) -> Result<()> {
        let sql = "UPDATE volunteers SET blocked = ?2, blocked_by_server = 0 WHERE id = ?1";
        self.execute(sql, (id, blocked)).map(drop)
    }

    pub fn block_for_failures(&self, id: VolunteerId) -> Result<()> {
        let sql = "UPDATE volunteers SET blocked = 1, blocked_by_server = 1 WHERE id = ?1";
        self.execute(sql, [id]).map(drop)
    }

    pub fn blocked_for_failures(&self) -> Result<Vec<VolunteerId>> {
        let sql = "SELECT id FROM volunteers WHERE blocked_by_server";
        self.all(sql, [], |row| row.get(0))
    }

    pub fn set_name_hidden(&self, id: VolunteerId, hidden: bool) -> Result<()> {
        let sql = "UPDATE volunteers SET name_hidden = ?2 WHERE id = ?1";
        self.execute(sql, (id, hidden)).map(drop)
    }

    pub fn has_team(&self, team: i64) -> Result<bool> {
        self.value("SELECT EXISTS (SELECT * FROM teams WHERE id = ?1)", [team])
    }

    pub fn set_team_hidden(&self, team: i64, hidden: bool) -> Result<()> {
        self.execute("UPDATE teams SET hidden = ?2 WHERE id = ?1", (team, hidden))
            .map(drop)
    }

    /// Counts off the audit that a newcomer is owed. Returns false for anybody else.
    pub fn take_owed_audit(&self, id: VolunteerId) -> Result<bool> {
        let sql =
            "UPDATE volunteers SET audits_owed = audits_owed - 1 WHERE id = ?1 AND audits_owed > 0";
        Ok(self.execute(sql, [id])? > 0)
    }
}
