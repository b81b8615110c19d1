//! Draws primes, compares totals with seals, and orders a recount when a seal breaks.
//! The counting is done elsewhere.

use super::{Scheduler, Setup};
use crate::campaign::{Attempt, Campaign, Seal};
use crate::error::{Error, Result};
use crate::store::{Actor, BulkAction, Event, Store};
use crate::trust::acceptance::Outcome;
use crate::trust::seal::{self, Ruling, SealFinding, Sealer};

/// The server seals up to this order itself: order 7 takes minutes, and order 8 months.
const LARGEST_OWN_ORDER: u32 = 7;

impl Setup {
    /// `None` for a campaign whose total no seal can check.
    pub fn sealer(&self, campaign: &Campaign) -> Option<Sealer> {
        let order = campaign.sealable_order()?;
        Some(if !self.seals || !self.audits_on() {
            Sealer::Nobody
        } else if order <= LARGEST_OWN_ORDER {
            Sealer::Server
        } else {
            Sealer::Operator
        })
    }

    /// The latest attempt, unless nobody will finish counting it. Then the one before it decides.
    pub fn deciding_attempt(&self, store: &Store, campaign: &Campaign) -> Result<Option<Attempt>> {
        let will_be_finished = self.sealer(campaign) == Some(Sealer::Server);
        match store.latest_attempt(campaign.id)? {
            Some(latest) if !latest.is_counted() && !will_be_finished => {
                store.latest_used_attempt(campaign.id)
            }
            latest => Ok(latest),
        }
    }

    /// The attempt that the server is counting for a campaign. No total is accepted before it ends.
    pub fn unfinished_seal(&self, store: &Store, campaign: &Campaign) -> Result<Option<Attempt>> {
        if self.sealer(campaign) != Some(Sealer::Server) {
            return Ok(None);
        }
        let latest = store.latest_attempt(campaign.id)?;
        Ok(latest.filter(|attempt| !attempt.is_counted()))
    }
}

impl Scheduler<'_> {
    /// Does what the seals need short of counting, and returns the one to go on counting.
    /// The smallest order comes first, so that seconds of work never wait behind minutes.
    pub fn tend_seals(&mut self) -> Result<Option<Attempt>> {
        let mut unfinished = Vec::new();
        for campaign in self.setup.campaigns() {
            let Some(sealer) = self.setup.sealer(campaign) else {
                continue;
            };
            let latest = self.store.latest_attempt(campaign.id)?;
            let revision = self.store.progress(campaign)?.revision;
            match latest {
                Some(attempt) if attempt.is_ready() => self.revisit_outcome(campaign, &attempt)?,
                _ if sealer != Sealer::Server => {}
                Some(attempt) if !attempt.is_counted() => unfinished.push(attempt),
                Some(used) if !used.finding.is_some_and(|it| it.is_outdated(revision)) => {}
                _ => {
                    self.draw_prime(campaign)?;
                    unfinished.extend(self.store.latest_attempt(campaign.id)?);
                }
            }
        }
        Ok(unfinished.into_iter().min_by_key(|it| it.seal.order()))
    }

    /// Whether an attempt is all that its campaign's total waits for.
    pub fn is_awaited(&self, attempt: &Attempt) -> Result<bool> {
        for campaign in self.setup.campaigns() {
            let unfinished = self.setup.unfinished_seal(self.store, campaign)?;
            if unfinished.is_some_and(|its| its.id == attempt.id)
                && self.store.progress(campaign)?.is_ready_to_add_up()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Keeps the answers for the next units of an attempt, so that a restart goes on after them.
    pub fn extend_seal(&mut self, mut attempt: Attempt, answers: &[u64]) -> Result<()> {
        attempt.seal.extend(answers)?;
        self.store.save_seal(attempt.id, &attempt.seal)
    }

    /// Takes a whole seal that the operator has counted. Giving the same one again changes nothing.
    pub fn take_seal(&mut self, campaign: &Campaign, seal: &Seal) -> Result<()> {
        match self.setup.sealer(campaign) {
            None => return Err(Error::Conflict("no seal can check this campaign's total")),
            Some(Sealer::Nobody) => return Err(Error::Conflict("seals are off, with the audits")),
            Some(Sealer::Server | Sealer::Operator) => {}
        }
        let invalid = |reason: &str| Err(Error::Invalid(reason.into()));
        if campaign.sealable_order() != Some(seal.order()) {
            return invalid("the seal is of another order than the campaign");
        } else if seal.residue().is_none() {
            return invalid(
                "this is only part of a seal: join all its shards with loshu seal --join",
            );
        } else if seal.has_public_prime() {
            return invalid("a campaign counts modulo this prime, so it is no secret");
        }
        let latest = self.store.latest_attempt(campaign.id)?;
        if latest.is_some_and(|attempt| attempt.seal == *seal) {
            return Ok(());
        }
        if !self.store.add_attempt(campaign.id, seal)? {
            return Err(Error::Conflict("that prime has been used: draw a new one"));
        }
        let event = Event::on(campaign, "give-seal", "");
        self.store.log(self.now, Actor::Admin, event)?;
        self.tend_seals().map(drop)
    }

    /// The outcome once the campaign's seal has had its say. `None` if it has to wait for the
    /// seal's count, or for the recount that a broken seal starts.
    pub(super) fn check_seal(
        &mut self,
        campaign: &Campaign,
        revision: i64,
        mut outcome: Outcome,
    ) -> Result<Option<Outcome>> {
        let Some((sealer, total)) = self.setup.sealer(campaign).zip(outcome.total) else {
            return Ok(Some(outcome));
        };
        let latest = self.setup.deciding_attempt(self.store, campaign)?;
        let view = latest.as_ref().map(|attempt| attempt.view(total));
        let ruling = seal::decide(sealer, view, revision, total);
        outcome.passed &= ruling != Ruling::Fail;
        let is_final = match (ruling, latest) {
            (Ruling::Pass | Ruling::Fail, _) => true,
            (Ruling::Compare, Some(attempt)) => self.compare(campaign, &attempt, total)?,
            (Ruling::Draw, _) => self.draw_prime(campaign).map(|()| false)?,
            (Ruling::Wait | Ruling::Compare, _) => false,
        };
        Ok(is_final.then_some(outcome))
    }

    /// Compares a seal that came after its campaign was added up. An accepted total stays
    /// accepted unless the seal breaks.
    fn revisit_outcome(&mut self, campaign: &Campaign, attempt: &Attempt) -> Result<()> {
        let progress = self.store.progress(campaign)?;
        let Some(total) = progress.outcome.and_then(|outcome| outcome.total) else {
            return Ok(());
        };
        let holds = self.compare(campaign, attempt, total)?;
        if !(holds && progress.total_stands()) {
            self.store.forget_outcome(campaign.id)?;
        }
        Ok(())
    }

    /// Uses the attempt's prime up. A seal cannot say where a total is wrong, so if it breaks,
    /// every batch is recounted.
    fn compare(&mut self, campaign: &Campaign, attempt: &Attempt, total: u128) -> Result<bool> {
        let revision = self.store.progress(campaign)?.revision;
        let holds = attempt.seal.holds(total) == Some(true);
        let found = SealFinding {
            revision,
            total,
            holds,
        };
        self.store.save_seal_finding(attempt.id, found)?;
        if !holds {
            self.log(Event::on(campaign, "break-seal", total))?;
            let all = 1..=campaign.batches();
            self.start_job(Actor::Server, campaign, BulkAction::Recount, all)?;
        }
        Ok(holds)
    }

    fn draw_prime(&mut self, campaign: &Campaign) -> Result<()> {
        let order = campaign.subject.as_problem().order();
        let store = self.store;
        while !store.add_attempt(campaign.id, &Seal::draw(order, self.rng)?)? {}
        Ok(())
    }
}
