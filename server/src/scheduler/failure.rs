//! What a failed audit costs: a strike, or for a false witness a block.

use super::Scheduler;
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::store::{Actor, BulkAction, Event, Strike};
use crate::trust::allowance::FALSE_WITNESSES_OF_A_SUSPECT;
use crate::trust::evidence::BatchResult;
use crate::trust::party::VolunteerId;

impl Scheduler<'_> {
    /// `result` is as it was before the audit refuted it.
    pub(super) fn follow_up_failure(&mut self, key: BatchKey, result: &BatchResult) -> Result<()> {
        let (store, party) = (self.store, result.party);
        if !result.earned || result.block.is_some() {
            // Any other result cost the auditor nothing, and uses up no allowance.
            if result.can_cause_audits() {
                store.save_strike(party, Strike::Failure, self.now)?;
            }
            return Ok(());
        }
        let (number, name) = (key.number, &self.setup.campaign_by_id(key.campaign)?.name);
        self.log(Event {
            action: "block",
            volunteer: Some(party.volunteer),
            detail: format!("confirmed batch {number} of {name} with false answers"),
            ..Event::default()
        })?;
        self.block(Actor::Server, party.volunteer)?;

        let earlier = store.conduct_of(party, self.now, self.now)?.false_witnesses;
        if earlier < FALSE_WITNESSES_OF_A_SUSPECT {
            store.save_strike(party, Strike::FalseWitness, self.now)?;
        }
        if let Some(network) = party.network
            && earlier + 1 == FALSE_WITNESSES_OF_A_SUSPECT
        {
            // What it has confirmed with another suspect network now falls, without an audit.
            for id in store.recent_senders(network, self.now)? {
                self.start_everywhere(Actor::Server, &BulkAction::ReviewVolunteer(id))?;
            }
        }
        Ok(())
    }

    pub(super) fn block(&mut self, actor: Actor, id: VolunteerId) -> Result<()> {
        match actor {
            Actor::Admin => self.store.set_blocked(id, true)?,
            Actor::Server => self.store.block_for_failures(id)?,
        }
        self.start_everywhere(actor, &BulkAction::ReviewVolunteer(id))?;
        self.end_leases_of(id)
    }

    /// This ends a pause too.
    pub(super) fn unblock(&mut self, id: VolunteerId) -> Result<()> {
        self.store.set_blocked(id, false)?;
        self.store.forgive_strikes(id)?;
        let mut reliability = self.store.reliability(id)?;
        reliability.end_pause(self.now.seconds());
        self.store.save_reliability(id, reliability)?;
        self.start_everywhere(Actor::Admin, &BulkAction::ReviewVolunteer(id))
    }

    /// An accepted total keeps the witnesses whom the server has blocked. Once it falls, they go too.
    pub(super) fn review_blocked_witnesses(&mut self, campaign: &Campaign) -> Result<()> {
        for id in self.store.blocked_for_failures()? {
            let task = BulkAction::ReviewVolunteer(id);
            self.start_job(Actor::Server, campaign, task, 1..=campaign.batches())?;
        }
        Ok(())
    }
}
