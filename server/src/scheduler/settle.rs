//! Judges a batch, and books all that follows: credit, audits, failures and blocks.
//!
//! Whatever changes a batch's evidence ends here: at once, or through the list of reviews when an
//! action touches more batches than one transaction should.

use rand::seq::IndexedRandom;

use super::Scheduler;
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::store::{Actor, Event, Ledger, Selection};
use crate::time::day_of;
use crate::trust::audit::{FAILURES_TO_BLOCK, FOLLOW_UP_AUDITS};
use crate::trust::batch::{Batch, Duty, VolunteerId};

/// Few enough that the requests behind them in the writer's queue hardly wait.
const REVIEWS_AT_ONCE: usize = 256;

impl Scheduler<'_> {
    pub(super) fn settle(&mut self, key: BatchKey) -> Result<Batch> {
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        let batch = self.store.batch(campaign, key.number)?;
        self.settle_loaded(campaign, key.number, batch)
    }

    pub(super) fn settle_loaded(
        &mut self,
        campaign: &Campaign,
        number: u32,
        before: Batch,
    ) -> Result<Batch> {
        let progress = self.store.progress(campaign)?;
        let now = self.now.seconds();
        let mut batch = before.clone();
        self.setup.judge(campaign, &progress, &mut batch, now);
        if let Some(duty) = self.draw_spot_check(campaign, &before, &batch, progress.audits_due)? {
            batch.status.spot_check =
                Some(batch.status.spot_check.map_or(duty, |owed| owed.min(duty)));
            self.setup.judge(campaign, &progress, &mut batch, now);
        }

        self.store.save_status(campaign.key(number), &batch)?;
        if before.status.witnesses.is_some() != batch.status.witnesses.is_some() {
            self.store.note_history(campaign.id, self.now)?;
        }
        if before.status.witnesses.is_some() && batch.status.witnesses.is_none() {
            self.log_on_batch(campaign, number, "lose-confirmation", None)?;
        }
        for volunteer in self.book(campaign, number, &before, &batch)? {
            self.log_on_batch(campaign, number, "fail-audit", Some(volunteer))?;
            self.follow_up_failure(campaign, volunteer)?;
        }
        Ok(batch)
    }

    /// Decides whether a new confirmation, or a result newly paid for, is audited.
    fn draw_spot_check(
        &mut self,
        campaign: &Campaign,
        before: &Batch,
        batch: &Batch,
        waiting: u32,
    ) -> Result<Option<Duty>> {
        let rate = self.setup.audit_rate(campaign);
        let is_live = |unit| campaign.subject.is_live(unit);
        let Some(answers) = batch.confirmed_answers() else {
            return Ok(None);
        };
        if !rate.is_on() || batch.unaudited_units(is_live).next().is_none() {
            return Ok(None);
        }
        let is_new = before.confirmed_answers() != Some(answers);
        let mut duty = (is_new && rate.draw(waiting, self.rng)).then_some(Duty::Sample);
        for (old, new) in before.results.iter().zip(&batch.results) {
            if new.earned && !old.earned && self.store.take_owed_audit(new.party.volunteer)? {
                duty = Some(Duty::Probation);
            }
        }
        Ok(duty)
    }

    /// Saves each changed standing, moves its credit, and returns those who newly failed an audit.
    fn book(
        &self,
        campaign: &Campaign,
        number: u32,
        before: &Batch,
        batch: &Batch,
    ) -> Result<Vec<VolunteerId>> {
        let credit = campaign.credit_for(number);
        let mut failed = Vec::new();
        for (place, (old, new)) in before.results.iter().zip(&batch.results).enumerate() {
            if old.standing == new.standing {
                continue;
            }
            self.store.save_standing(campaign.key(number), place, new)?;
            let change = Ledger::of(new.standing, credit) - Ledger::of(old.standing, credit);
            self.store
                .book(new.party.volunteer, day_of(new.received_at), change)?;
            if change.failed_audits > 0 {
                failed.push(new.party.volunteer);
            }
        }
        Ok(failed)
    }

    fn follow_up_failure(&mut self, campaign: &Campaign, id: VolunteerId) -> Result<()> {
        let volunteer = self.store.volunteer(id)?;
        if volunteer.blocked {
            return Ok(());
        }
        if volunteer.ledger.failed_audits >= FAILURES_TO_BLOCK.into() {
            let detail = format!("{} failed audits", volunteer.ledger.failed_audits);
            let event = Event {
                action: "block",
                volunteer: Some(id),
                detail,
                ..Event::default()
            };
            self.store.log(self.now, Actor::Server, event)?;
            return self.set_blocked(id, true);
        }
        self.store.set_audits_owed(id, FOLLOW_UP_AUDITS)?;
        if self.setup.audit_rate(campaign).is_on() {
            let theirs = self.store.batches_holding(&Selection::Volunteer(id))?;
            for key in theirs.sample(self.rng, FOLLOW_UP_AUDITS as usize) {
                let one = key.number..=key.number;
                self.store
                    .request_spot_checks(key.campaign, &one, Duty::Probation)?;
                self.store.review(&Selection::Batches(key.campaign, one))?;
            }
        }
        Ok(())
    }

    pub(super) fn set_blocked(&mut self, id: VolunteerId, blocked: bool) -> Result<()> {
        self.store.set_blocked(id, blocked)?;
        self.store.review(&Selection::Volunteer(id))?;
        if blocked {
            self.end_leases_of(id)?;
        }
        Ok(())
    }

    /// Judges some of the batches that are up for review. No campaign is accepted while it has any.
    /// Returns whether more may be left.
    pub fn review_some(&mut self) -> Result<bool> {
        for _ in 0..REVIEWS_AT_ONCE {
            let Some(key) = self.store.take_review()? else {
                return Ok(false);
            };
            self.settle(key)?;
        }
        Ok(true)
    }

    fn log_on_batch(
        &self,
        campaign: &Campaign,
        number: u32,
        action: &str,
        volunteer: Option<VolunteerId>,
    ) -> Result<()> {
        let (campaign, batch) = (Some(campaign.name.as_str()), Some(number));
        self.store.log(
            self.now,
            Actor::Server,
            Event {
                action,
                campaign,
                batch,
                volunteer,
                ..Event::default()
            },
        )
    }
}
