//! The milestones that a campaign has reached, and the next one.

use std::sync::Arc;

use loshu_protocol::public::Witness;
use serde::Serialize;
use utoipa::ToSchema;

use super::Reports;
use crate::campaign::{Milestone, milestones};
use crate::error::Result;

/// Loading its batch costs a milestone about as much as this many volunteers cost a leaderboard.
const COST_OF_A_MILESTONE: usize = 50;

#[derive(Serialize, ToSchema)]
pub(crate) struct Milestones {
    /// Oldest first.
    reached: Vec<ReachedMilestone>,
    /// Null once every batch is confirmed.
    next: Option<Milestone>,
}

#[derive(Serialize, ToSchema)]
struct ReachedMilestone {
    #[serde(flatten)]
    milestone: Milestone,
    at: i64,
    /// The batch that reached it.
    batch: u32,
    /// Who confirms that batch. Nobody does while it is reopened.
    by: Vec<Witness>,
}

impl Reports<'_> {
    pub(crate) fn milestones(&self, name: &str) -> Result<Arc<Milestones>> {
        let campaign = self.setup.campaign(name)?;
        self.memos.milestones.get(campaign.id, self.now, || {
            let confirmed = self.store.progress(campaign)?.confirmed;
            let (mut reached, mut next) = (Vec::new(), None);
            for milestone in milestones(campaign.batches()) {
                if milestone.batches > confirmed {
                    next = Some(milestone);
                    break;
                }
                if let Some((batch, at)) = self.store.milestone(campaign.id, milestone.batches)? {
                    let by = self.batch_record(name, batch)?.confirmed_by;
                    reached.push(ReachedMilestone {
                        milestone,
                        at,
                        batch,
                        by,
                    });
                }
            }
            let cost = reached.len() * COST_OF_A_MILESTONE;
            Ok((Milestones { reached, next }, cost))
        })
    }
}
