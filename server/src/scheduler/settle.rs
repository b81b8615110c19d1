//! Judges a batch, and books all that follows: credit, audits and failures.
//!
//! Whatever changes a batch's evidence ends here: at once, or through `jobs` when it touches more
//! batches than one transaction should.

use rand::RngExt;

use super::Scheduler;
use super::terms::is_sealed;
use crate::campaign::BatchKey;
use crate::error::Result;
use crate::store::{Actor, BulkAction, Event, Ledger};
use crate::time::day_of;
use crate::trust::acceptance::Progress;
use crate::trust::evidence::{Batch, BatchResult, Duty, Standing};
use crate::trust::reliability::is_wrong;
use crate::trust::{audit, runs};

impl Scheduler<'_> {
    pub(super) fn load(&self, key: BatchKey) -> Result<Batch> {
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        self.store.load_batch(campaign, key.batch_number())
    }

    pub(super) fn settle(&mut self, mut batch: Batch) -> Result<Batch> {
        let (store, key) = (self.store, batch.key);
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        let (progress, is_live) = (store.progress(campaign)?, &campaign.live_units());
        let mut given = (self.setup).circumstances(campaign, &progress, is_live, self.now);
        given.is_accepted |= is_sealed(store, campaign, &batch)?;
        store.load_conduct(&mut batch, self.now)?;
        let before = batch.clone();
        batch.judge(given);
        let has_changed = before.confirmed_answers() != batch.confirmed_answers();
        if has_changed
            && batch.is_worth_a_spot_check(given)
            && let Some(duty) = self.draw_spot_check(&batch, &progress)?
        {
            batch.owe_spot_check(duty, given);
        }
        self.save(&mut batch)?;
        if has_changed {
            self.settle_terms_of(campaign, key.number)?;
        }

        let (was, is) = (before.status.witnesses, batch.status.witnesses);
        if was.is_some() != is.is_some() {
            store.note_history(campaign.id, self.now)?;
            match is {
                Some(_) => store.note_milestone(campaign, key.number, self.now)?,
                None => self.log(Event::on(campaign, "lose-confirmation", "").at(key))?,
            }
        }
        if was != is && progress.total_stands() {
            self.review_blocked_witnesses(campaign)?;
        }
        for (place, (old, new)) in before.results.iter().zip(&batch.results).enumerate() {
            if (old.standing, old.earned) != (new.standing, new.earned) {
                store.update_result(key, place, new)?;
                self.book(key, old, new)?;
            }
        }
        Ok(batch)
    }

    /// No verdict depends on leases, so this is all that a change to them needs.
    pub(super) fn save(&self, batch: &mut Batch) -> Result<()> {
        batch.note_crowding(self.setup.policy.lease_term, self.now);
        self.store.save_batch(batch)
    }

    /// Why a new confirmation is to be audited, if it is.
    fn draw_spot_check(&mut self, batch: &Batch, progress: &Progress) -> Result<Option<Duty>> {
        let campaign = self.setup.campaign_by_id(batch.key.campaign)?;
        let is_sampled = self.rng.random_bool(self.setup.sample_share(campaign));
        let mut duty = is_sampled.then_some(Duty::Sample);
        if audit::has_time_for_newcomers(progress) {
            for witness in batch.witnesses() {
                if self.store.take_owed_audit(witness.party.volunteer)? {
                    duty = Some(Duty::Probation);
                }
            }
        }
        Ok(duty)
    }

    /// Does to a volunteer and their network what follows from a result's new standing.
    fn book(&mut self, key: BatchKey, old: &BatchResult, new: &BatchResult) -> Result<()> {
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        let (store, id) = (self.store, new.party.volunteer);
        let event = |action| Event {
            volunteer: Some(id),
            ..Event::on(campaign, action, "").at(key)
        };
        let credit = campaign.credit_for(key.number);
        let change = Ledger::of(new.standing, credit) - Ledger::of(old.standing, credit);
        store.book(id, day_of(new.received_at), change)?;
        if new.standing == Standing::Credited && !old.earned {
            store.add_debt(new.party.source(), -runs::REPAID_BY_A_RESULT)?;
        }
        if is_wrong(old.standing) != is_wrong(new.standing) {
            let (mut record, now) = (store.reliability(id)?, self.now.seconds());
            if is_wrong(new.standing) {
                let around = store.standings_around(id, key, record.paused_until)?;
                if record.note_wrong_result(&around, now) {
                    self.log(event("pause-volunteer"))?;
                }
                // Files its batches anew for its neighbours. That must not delay acceptance.
                let is_due = new.is_doubtful && record.wrong_results.is_power_of_two();
                if is_due && store.progress(campaign)?.confirmed < campaign.batches() {
                    let task = BulkAction::ReviewVolunteer(id);
                    self.start_job(Actor::Server, campaign, task, 1..=campaign.batches())?;
                }
            } else {
                // As when an audit shows that those who outvoted it were the liars.
                record.wrong_results = record.wrong_results.saturating_sub(1);
                record.end_pause(now);
            }
            store.save_reliability(id, record)?;
        }
        match change.failed_audits {
            1 => {
                self.log(event("fail-audit"))?;
                self.follow_up_failure(key, old)
            }
            -1 => store.forgive_strikes(id),
            _ => Ok(()),
        }
    }

    pub(super) fn log(&self, event: Event) -> Result<()> {
        self.store.log(self.now, Actor::Server, event)
    }
}
