//! The public evidence. Every answer that leaves the server, the admin's aside, passes through here.

use std::ops::RangeInclusive;

use loshu_protocol::CampaignState;
use loshu_protocol::public::{BatchRecord, Unit, Witness};

use super::Reports;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::numbers::{BatchNumber, UnitId};
use crate::trust::evidence::Batch;
use crate::trust::party::VolunteerId;

impl Reports<'_> {
    /// Whether a campaign's confirmed answers may be shown.
    pub fn is_public(&self, campaign: &Campaign) -> Result<bool> {
        Ok(campaign.subject.publishes_early()
            || self.store.progress(campaign)?.state() == CampaignState::Accepted)
    }

    pub fn public_answers(
        &self,
        campaign: &Campaign,
        batches: RangeInclusive<u32>,
    ) -> Result<Vec<(u32, u64)>> {
        if !self.is_public(campaign)? {
            return Err(Error::Private);
        }
        self.store.confirmed_answers(campaign, batches)
    }

    pub fn unit(&self, name: &str, id: u32) -> Result<Unit> {
        let campaign = self.setup.campaign(name)?;
        let number = campaign.batch_of(id).ok_or(Error::NotFound("unit"))?;
        let batch = self.store.load_batch(campaign, BatchNumber(number))?;
        let is_public = self.is_public(campaign)?;
        let answers = batch.confirmed_answers().filter(|_| is_public);
        Ok(Unit {
            id,
            batch: number,
            state: batch.status.state,
            count: answers.map(|answers| batch.answer(answers, UnitId(id)).to_string()),
        })
    }

    pub fn batch_record(&self, name: &str, number: u32) -> Result<BatchRecord> {
        let batch = self.batch(self.setup.campaign(name)?, number)?;
        let confirmed_at = batch.status.witnesses.and(batch.status.confirmed_at);
        // Beside a single result, the second witness is the server's own count.
        let server = confirmed_at.map(|at| (VolunteerId::LOCAL, at));
        let senders = batch
            .witnesses()
            .map(|it| (it.party.volunteer, it.received_at));
        Ok(BatchRecord {
            campaign: name.into(),
            batch: number,
            first: *batch.ids.start(),
            last: *batch.ids.end(),
            state: batch.status.state,
            confirmed_at,
            confirmed_by: (senders.chain(server).take(2))
                .map(|(id, at)| self.witness(id, at))
                .collect::<Result<_>>()?,
            audited: !batch.audits.is_empty(),
            recounted: batch.credible_recount().is_some(),
        })
    }

    fn witness(&self, id: VolunteerId, at: i64) -> Result<Witness> {
        let volunteer = self.store.volunteer(id)?;
        Ok(Witness {
            id: volunteer.id.0,
            name: volunteer.name.filter(|_| !volunteer.name_hidden),
            local: volunteer.id == VolunteerId::LOCAL,
            at,
        })
    }

    /// A batch whose number came from outside.
    pub(super) fn batch(&self, campaign: &Campaign, number: u32) -> Result<Batch> {
        if !campaign.has_batch(number) {
            return Err(Error::NotFound("batch"));
        }
        self.store.load_batch(campaign, BatchNumber(number))
    }
}
