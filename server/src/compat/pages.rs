//! The server without an operator's settings, and the leaderboard without a choice of campaign.

use axum::Router;
use loshu_protocol::public::{Board, Leaderboard};

use crate::error::Result;
use crate::report::Reports;
use crate::site::{self, Operator};
use crate::startup::{self, Config, Settings};
use crate::store::Page;
use crate::trust::party::VolunteerId;

/// Serves until a signal asks for a stop.
#[deprecated = "use `run_with`"]
pub fn run(config: Config) -> anyhow::Result<()> {
    startup::run_with(config, Settings::default())
}

/// A route for each page and each asset.
#[deprecated = "the pages need the API beside them: use `startup::run_with`"]
pub fn router() -> Router {
    site::router_for(&Operator::default())
}

impl Reports<'_> {
    #[deprecated = "ask the route `/leaderboard`"]
    pub fn leaderboard(
        &self,
        board: Board,
        search: &str,
        page: Page,
        caller: Option<VolunteerId>,
    ) -> Result<Leaderboard> {
        self.ranking(board, None, search, page, caller)
    }
}
