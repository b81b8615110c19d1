//! Taking in a result.

use loshu_results::ids;

use super::Scheduler;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::store::NewResult;
use crate::trust::evidence::{Batch, BatchState, Standing};
use crate::trust::leasing::NoWork;
use crate::trust::party::Party;

impl Scheduler<'_> {
    /// Stores a result, whether or not its lease is still open, and tells what became of it.
    pub fn submit(
        &mut self,
        party: Party,
        lease_id: &str,
        answers: Vec<u64>,
        build: Option<String>,
    ) -> Result<Standing> {
        let (key, nonce) = self.setup.read_lease_id(lease_id, party.volunteer)?;
        let (campaign, mut batch) = (self.setup.campaign_by_id(key.campaign)?, self.load(key)?);
        let conflict = "this lease already has a result, with other counts";
        match batch.results.iter().find(|result| result.nonce == nonce) {
            Some(earlier) if earlier.answers == answers => return Ok(earlier.standing),
            Some(_) => return Err(Error::Conflict(conflict)),
            None => check_answers(campaign, &batch, &answers)?,
        }
        let cause = |reason| match reason {
            NoWork::NeedsOtherNetwork => "your network has sent too many results for this batch",
            _ => "you have sent too many results for this batch",
        };
        (batch.check_room_for(party)).map_err(|reason| Error::Conflict(cause(reason)))?;

        let publishes = batch.results.iter().any(|result| result.earned)
            && campaign.has_published(&self.store.progress(campaign)?);
        let result = NewResult {
            arrival: batch.arrival(party, &answers, publishes),
            received_at: self.now.seconds(),
            party,
            nonce,
            answers,
            build,
        };
        if batch.status.state == BatchState::Untouched {
            // A restored backup may be older than the lease.
            self.store.touch(key)?;
        }
        let place = batch.results.len();
        self.store.append_result(&mut batch, result)?;
        self.store.end_lease(key, nonce)?;
        batch.leases.retain(|lease| lease.nonce != nonce);
        Ok(self.settle(batch)?.results[place].standing)
    }
}

fn check_answers(campaign: &Campaign, batch: &Batch, answers: &[u64]) -> Result<()> {
    let (expected, given) = (ids::length(&batch.ids), answers.len());
    if given != expected as usize {
        return Err(Error::Invalid(format!(
            "the batch has {expected} units, but there are {given} counts"
        )));
    }
    let mut units = batch.units().zip(answers);
    units.try_for_each(|(unit, &answer)| campaign.subject.check_answer(unit.0, answer))
}
