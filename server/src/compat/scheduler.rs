//! The released ways to lease and to audit.

use std::ops::RangeInclusive;

use loshu_protocol::LeaseRequest;

use super::trust::audit::{AuditRate, Target, passed};
use super::trust::batch::{Batch, Party, Source};
use super::trust::budget::Turn;
use crate::campaign::{Campaign, Subject};
use crate::error::Result;
use crate::numbers::UnitId;
use crate::scheduler::{Offer, Scheduler, Setup};
use crate::time::Time;
use crate::trust::audit::Scope;

#[deprecated = "use `AuditOrder`"]
pub struct Assignment {
    pub campaign: Campaign,
    pub number: u32,
    pub target: Target,
    pub batch: Batch,
    pub turn: Turn,
    pub started: Time,
    pub run: RangeInclusive<u32>,
}

#[deprecated = "use `Scheduler::record_audit`"]
pub struct Finding(pub Vec<u64>);

impl Scheduler<'_> {
    #[deprecated = "use `lease_run`"]
    pub fn lease(&mut self, party: Party, request: &LeaseRequest) -> Result<Offer> {
        self.lease_run(party, &request.clone().into())
    }

    #[deprecated = "use `next_audit`"]
    pub fn next_assignment(&mut self) -> Result<Option<Assignment>> {
        Ok(self.next_audit()?.map(|order| {
            let number = order.batch.key.number;
            let batch = Batch::from(order.batch);
            let turn = match order.scope {
                Scope::Spot(_) if batch.status.sampled => Turn::Samples,
                _ => Turn::Of(Source::default()),
            };
            Assignment {
                campaign: order.campaign,
                number,
                target: order.scope.into(),
                batch,
                turn,
                started: self.now,
                run: order.run,
            }
        }))
    }

    #[deprecated = "use `record_audit`"]
    pub fn record(&mut self, assignment: &Assignment, Finding(answers): Finding) -> Result<()> {
        let scope = match assignment.target {
            Target::Disputed(unit) => Scope::Disputed(UnitId(unit)),
            Target::Spot(unit) => Scope::Spot(UnitId(unit)),
            Target::WholeBatch => Scope::WholeBatch,
        };
        let (campaign, number) = (&assignment.campaign, assignment.number);
        self.record_audit(campaign.key(number), scope, &answers)?;
        let batch = self.store.batch(campaign, number)?;
        passed(&batch).try_for_each(|result| self.store.note_passed_audit(result.party.volunteer))
    }
}

impl Setup {
    #[deprecated = "use `sample_share`"]
    pub fn audit_rate(&self, campaign: &Campaign) -> AuditRate {
        AuditRate::Share(self.sample_share(campaign))
    }
}

impl Subject {
    #[deprecated = "the server goes by `Setup::sample_share`"]
    pub fn default_audit_rate(&self) -> AuditRate {
        match self.problem().has_quick_audits() {
            true => AuditRate::Share(1.0),
            false => AuditRate::KeepUp,
        }
    }
}
