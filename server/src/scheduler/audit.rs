//! Hands the auditor its next job, and takes in what it found. The counting is done elsewhere.

use super::Scheduler;
use crate::campaign::Campaign;
use crate::error::Result;
use crate::trust::audit::{self, Target};
use crate::trust::batch::{Audit, Batch};

pub struct Assignment {
    pub campaign: Campaign,
    pub number: u32,
    pub target: Target,
    /// As it was when the job was handed out.
    pub batch: Batch,
}

/// The answers for the units of an assignment's target.
pub struct Finding(pub Vec<u64>);

impl Scheduler<'_> {
    /// The batch stays in the queue until a finding is recorded, so a crash loses no audit.
    pub fn next_assignment(&mut self) -> Result<Option<Assignment>> {
        let Some(key) = self.store.most_urgent_duty()? else {
            return Ok(None);
        };
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        // It may be up for review, and no longer need what it was due for.
        let batch = self.settle(key)?;
        let target = audit::target(&batch, |unit| campaign.subject.is_live(unit), self.rng);
        Ok(target.map(|target| Assignment {
            campaign: campaign.clone(),
            number: key.number,
            target,
            batch,
        }))
    }

    pub fn record(&mut self, assignment: &Assignment, Finding(answers): Finding) -> Result<()> {
        let Assignment {
            campaign,
            number,
            target,
            ..
        } = assignment;
        let key = campaign.key(*number);
        match *target {
            Target::WholeBatch => self.store.set_recount(key, &answers)?,
            Target::Disputed(unit) | Target::Spot(unit) => {
                let (answer, at) = (answers[0], self.now.seconds());
                self.store.add_audit(key, Audit { unit, answer, at })?;
            }
        }
        let mut batch = self.store.batch(campaign, *number)?;
        match target {
            Target::WholeBatch => batch.status.recount_requested = false,
            Target::Spot(_) => batch.status.spot_check = None,
            Target::Disputed(_) => {}
        }
        let batch = self.settle_loaded(campaign, *number, batch)?;
        for result in batch
            .results
            .iter()
            .filter(|r| r.standing.is_valid() && !r.late)
        {
            self.store.note_passed_audit(result.party.volunteer)?;
        }
        self.review_some().map(drop)
    }
}
