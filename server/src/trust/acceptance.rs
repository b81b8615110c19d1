//! When a campaign's total is accepted.
//!
//! The state is never stored. It follows from the counters each time, so a campaign stops being
//! accepted in the very transaction that undoes one of its confirmations.

pub use loshu_protocol::states::{CampaignState, Obstacle};

/// A campaign's batches, counted by what they need.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub batches: u32,
    pub touched: u32,
    pub waiting: u32,
    pub disputed: u32,
    pub recounting: u32,
    pub confirmed: u32,
    pub confirmed_units: u32,
    pub audited: u32,
    pub open_disputes: u32,
    pub audits_due: u32,
    /// Batches whose evidence has changed since their last verdict.
    pub to_review: u32,
    /// Jobs that the admin has started, and that are still running.
    pub admin_jobs: u32,
    /// Goes up whenever any confirmation changes.
    pub revision: i64,
    /// What came of adding up this very revision.
    pub outcome: Option<Outcome>,
    pub paused: bool,
    /// Some revision has passed the check, so private answers may have been seen.
    pub ever_passed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    /// `None` where the answers have no total, as part of the residues has none.
    pub total: Option<u128>,
    /// The estimate that the total was checked against, if its campaign uses one.
    pub estimate: Option<f64>,
    pub passed: bool,
}

impl Progress {
    /// Whether the total was accepted, and no confirmation has changed since.
    pub fn total_stands(&self) -> bool {
        self.outcome.is_some_and(|outcome| outcome.passed)
    }

    /// All that is in the way, each with the number of batches concerned. Empty means accepted.
    pub fn obstacles(&self) -> Vec<(Obstacle, u32)> {
        // Anybody can raise a doubt, so after acceptance only the admin's doubts withhold a total.
        if self.total_stands() && self.admin_jobs == 0 {
            return Vec::new();
        }
        // A term can fail before the last batch is in.
        if self.outcome.is_some_and(|outcome| !outcome.passed) && self.confirmed < self.batches {
            return vec![(Obstacle::FailedCheck, self.batches)];
        }
        let mut obstacles = vec![
            (Obstacle::Unconfirmed, self.batches - self.confirmed),
            (Obstacle::Disputes, self.open_disputes),
            (Obstacle::Audits, self.audits_due),
            (Obstacle::Reviewing, self.to_review),
        ];
        obstacles.retain(|&(_, batches)| batches > 0);
        if obstacles.is_empty() {
            match self.outcome {
                _ if self.admin_jobs > 0 => obstacles.push((Obstacle::Reviewing, self.admin_jobs)),
                None => obstacles.push((Obstacle::AddingUp, self.batches)),
                Some(outcome) if outcome.passed => {}
                Some(_) => obstacles.push((Obstacle::FailedCheck, self.batches)),
            }
        }
        obstacles
    }

    pub fn is_ready_to_add_up(&self) -> bool {
        matches!(self.obstacles()[..], [(Obstacle::AddingUp, _)])
    }

    pub fn state(&self) -> CampaignState {
        match self.obstacles()[..] {
            [] => CampaignState::Accepted,
            [(Obstacle::FailedCheck, _)] => CampaignState::FailedCheck,
            _ if self.paused => CampaignState::Paused,
            _ => CampaignState::Running,
        }
    }

    pub fn accepted_total(&self) -> Option<u128> {
        let accepted = self.state() == CampaignState::Accepted;
        self.outcome.filter(|_| accepted)?.total
    }
}
