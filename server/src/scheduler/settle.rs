//! Judges a batch, and books all that follows: credit, audits and failures.
//!
//! Whatever changes a batch's evidence ends here: at once, or through `jobs` when it touches more
//! batches than one transaction should.

use rand::RngExt;

use super::Scheduler;
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::store::{Actor, Event, Ledger};
use crate::time::day_of;
use crate::trust::acceptance::Progress;
use crate::trust::evidence::{Batch, BatchResult, Duty, Standing};
use crate::trust::party::VolunteerId;
use crate::trust::reliability::is_wrong;
use crate::trust::verdict::Circumstances;
use crate::trust::{audit, runs};

impl Scheduler<'_> {
    pub(super) fn load(&self, key: BatchKey) -> Result<Batch> {
        let campaign = self.setup.campaign_by_id(key.campaign)?;
        self.store.load_batch(campaign, key.batch_number())
    }

    pub(super) fn settle(&mut self, batch: Batch) -> Result<Batch> {
        let campaign = self.setup.campaign_by_id(batch.key.campaign)?;
        self.settle_in(campaign, &self.store.progress(campaign)?, batch)
    }

    pub(super) fn settle_in(
        &mut self,
        campaign: &Campaign,
        progress: &Progress,
        mut batch: Batch,
    ) -> Result<Batch> {
        let is_live = &campaign.live_units();
        let mut given = (self.setup).circumstances(campaign, progress, is_live, self.now);
        given.is_accepted |= self.is_sealed(campaign, &batch)?;
        self.store.load_conduct(&mut batch, self.now)?;
        let before = batch.clone();
        batch.judge(given);
        let has_changed = before.confirmed_answers() != batch.confirmed_answers();
        if has_changed {
            self.draw_spot_check(campaign, progress, &mut batch, given)?;
        }
        self.save(&mut batch)?;
        if has_changed {
            self.settle_terms_of(campaign, batch.key.number)?;
        }

        let (was, is) = (before.status.witnesses, batch.status.witnesses);
        if was.is_some() != is.is_some() {
            self.store.note_history(campaign.id, self.now)?;
        }
        if was.is_none() && is.is_some() {
            self.store
                .note_milestone(campaign, batch.key.number, self.now)?;
        }
        if was.is_some() && is.is_none() {
            self.log_on_batch(campaign, batch.key, "lose-confirmation", None)?;
        }
        if was != is && progress.total_stands() {
            self.review_blocked_witnesses(campaign)?;
        }
        for (place, (old, new)) in before.results.iter().zip(&batch.results).enumerate() {
            if (old.standing, old.earned) != (new.standing, new.earned) {
                self.store.update_result(batch.key, place, new)?;
                self.book(campaign, batch.key, old, new)?;
            }
        }
        Ok(batch)
    }

    /// No verdict depends on leases, so this is all that a change to them needs.
    pub(super) fn save(&self, batch: &mut Batch) -> Result<()> {
        batch.note_crowding(self.setup.policy.lease_term, self.now);
        self.store.save_batch(batch)
    }

    /// Decides whether a new confirmation is audited.
    fn draw_spot_check(
        &mut self,
        campaign: &Campaign,
        progress: &Progress,
        batch: &mut Batch,
        given: Circumstances,
    ) -> Result<()> {
        if !batch.is_worth_a_spot_check(given) {
            return Ok(());
        }
        let is_sampled = self.rng.random_bool(self.setup.sample_share(campaign));
        let mut duty = is_sampled.then_some(Duty::Sample);
        if audit::has_time_for_newcomers(progress) {
            for witness in batch.witnesses() {
                if self.store.take_owed_audit(witness.party.volunteer)? {
                    duty = Some(Duty::Probation);
                }
            }
        }
        if let Some(duty) = duty {
            batch.owe_spot_check(duty, given);
        }
        Ok(())
    }

    /// Does to a volunteer and their network what follows from a result's new standing.
    fn book(
        &mut self,
        campaign: &Campaign,
        key: BatchKey,
        old: &BatchResult,
        new: &BatchResult,
    ) -> Result<()> {
        let (store, id) = (self.store, new.party.volunteer);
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
                    self.log_on_batch(campaign, key, "pause-volunteer", Some(id))?;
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
                self.log_on_batch(campaign, key, "fail-audit", Some(id))?;
                self.follow_up_failure(campaign, key, old)
            }
            -1 => store.forgive_strikes(id),
            _ => Ok(()),
        }
    }

    fn log_on_batch(
        &self,
        campaign: &Campaign,
        key: BatchKey,
        action: &str,
        volunteer: Option<VolunteerId>,
    ) -> Result<()> {
        let event = Event {
            action,
            campaign: Some(&campaign.name),
            batch: Some(key.number),
            volunteer,
            ..Event::default()
        };
        self.store.log(self.now, Actor::Server, event)
    }
}
