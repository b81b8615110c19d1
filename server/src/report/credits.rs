//! The work that waits for its credit, and the list of everybody who has earned some.

use std::fmt::Write;

use loshu_protocol::public::{Board, Period, Ranked};
use serde::Serialize;
use utoipa::ToSchema;

use super::Reports;
use crate::error::Result;
use crate::trust::party::VolunteerId;

/// It names nobody: any free account can send a result, so that must not put a name on show.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct Waiting {
    /// The batches that hold a result and are not confirmed.
    batches: u32,
    /// Those that hold the caller's result. 0 without a token.
    mine: u32,
}

impl Reports<'_> {
    /// In the campaign of that name, or in all.
    pub(crate) fn waiting(
        &self,
        name: Option<&str>,
        caller: Option<VolunteerId>,
    ) -> Result<Waiting> {
        let campaigns = match name {
            Some(name) => std::slice::from_ref(self.setup.campaign(name)?),
            None => self.setup.campaigns(),
        };
        let mut waiting = Waiting::default();
        for campaign in campaigns {
            let progress = self.store.progress(campaign)?;
            waiting.batches += progress.waiting + progress.disputed + progress.recounting;
            if let Some(caller) = caller {
                waiting.mine += self.store.waiting_batches_of(caller, campaign.id)?;
            }
        }
        Ok(waiting)
    }

    pub(crate) fn volunteers_csv(&self, name: &str) -> Result<String> {
        let board = Board {
            period: Period::All,
            of: Ranked::Volunteers,
        };
        let mut csv = String::from("rank,volunteer,name,team,credit\n");
        for row in self.board(board, Some(self.setup.campaign(name)?))?.iter() {
            let entry = &row.entry;
            let [name, team] = [&entry.name, &entry.team].map(|text| cell(text.as_deref()));
            let (rank, id, credit) = (entry.rank, entry.id, entry.credit);
            writeln!(csv, "{rank},{id},{name},{team},{credit}").expect("a string takes any text");
        }
        Ok(csv)
    }
}

/// A user's text as one cell, which no spreadsheet takes for a formula.
fn cell(text: Option<&str>) -> String {
    let Some(text) = text else {
        return String::new();
    };
    let is_formula = text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}
