//! Judges terms, orders the recount of a term that is in doubt, and takes in seals. The counting is
//! done elsewhere.

use loshu_results::term_files::TermSeal;

use super::{Scheduler, Setup};
use crate::campaign::{Campaign, CampaignTerms};
use crate::error::{Error, Result};
use crate::store::{Event, Store, TermRow};
use crate::trust::evidence::Batch;
use crate::trust::term::{TermEvidence, TermState};

/// A confirmed term that waits for a seal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnsealedTerm {
    pub campaign: Campaign,
    pub term: u32,
    pub value: i128,
}

/// Whether a batch is confirmed, and all its terms are sealed.
pub(super) fn is_sealed(store: &Store, campaign: &Campaign, batch: &Batch) -> Result<bool> {
    let (Some(terms), Some(_)) = (campaign.terms(), batch.status.witnesses) else {
        return Ok(false);
    };
    let numbers = terms.meeting(batch.key.number);
    let rows = store.terms(campaign.id, numbers.clone())?;
    let sealed = rows.iter().filter(|row| row.state == TermState::Sealed);
    Ok(sealed.count() == numbers.count())
}

impl Setup {
    /// Whether running sums and totals wait for the seals of their terms.
    pub(crate) fn seals_terms(&self) -> bool {
        self.seals && self.audits_on()
    }

    /// The first `limit` of each campaign. The smallest order comes first, so that seconds of work
    /// never wait behind days.
    pub fn unsealed_terms(&self, store: &Store, limit: u32) -> Result<Vec<UnsealedTerm>> {
        let mut unsealed = Vec::new();
        for campaign in self.campaigns().iter().filter(|_| self.seals_terms()) {
            for row in store.terms_in(campaign.id, TermState::Confirmed, limit)? {
                unsealed.extend(row.value.map(|value| UnsealedTerm {
                    campaign: campaign.clone(),
                    term: row.term,
                    value,
                }));
            }
        }
        unsealed.sort_by_key(|it| it.campaign.subject.as_problem().order());
        Ok(unsealed)
    }

    /// Whether some term whose batches are confirmed still stands in the way of the total.
    pub(crate) fn waits_for_terms(&self, store: &Store, campaign: &Campaign) -> Result<bool> {
        let has = |state| store.has_term(campaign.id, state);
        let is_in_doubt = has(TermState::Recounting)? || has(TermState::Failed)?;
        Ok(is_in_doubt || (self.seals_terms() && has(TermState::Confirmed)?))
    }
}

impl Scheduler<'_> {
    /// Must follow each change to a batch's confirmed answers, in the same transaction.
    pub(super) fn settle_terms_of(&self, campaign: &Campaign, batch: u32) -> Result<()> {
        let Some(terms) = campaign.terms() else {
            return Ok(());
        };
        let mut whole = terms.meeting(batch).filter(|it| terms.numbers.contains(it));
        whole.try_for_each(|term| self.settle_term(&terms, term))
    }

    fn settle_term(&self, terms: &CampaignTerms, term: u32) -> Result<()> {
        let (store, campaign) = (self.store, terms.campaign);
        let before = store.term(campaign.id, term)?;
        let batches = terms.batches_of(term);
        let confirmed = store.count_confirmed_batches(campaign.id, &batches)?;
        let (state, value) = if confirmed as usize == batches.count() {
            self.judge_term(terms, term)?
        } else if before.state == TermState::Sealed {
            // A sealed value is true whatever its witnesses do.
            return Ok(());
        } else {
            (TermState::Open, None)
        };
        let now = TermRow { term, state, value };
        if now == before {
            return Ok(());
        }
        store.save_term(campaign.id, now)?;
        let action = match state {
            TermState::Recounting => "recount-term",
            TermState::Failed => "fail-term",
            _ => return Ok(()),
        };
        store.forget_outcome(campaign.id)?;
        self.log(Event::on(campaign, action, format!("term {term}")))
    }

    fn judge_term(&self, terms: &CampaignTerms, term: u32) -> Result<(TermState, Option<i128>)> {
        let (store, campaign, ids) = (self.store, terms.campaign, terms.all.ids(term));
        let units = store.confirmed_answers(campaign, terms.batches_of(term))?;
        let own = units.into_iter().filter(|(id, _)| ids.contains(id));
        let answers: Vec<_> = own.map(|(_, answer)| answer).collect();
        let value = terms.all.unchecked_value(term, &answers);
        let seals = value.map_or(Ok(Vec::new()), |value| {
            store.term_seals(campaign.id, term, value)
        })?;
        let evidence = TermEvidence {
            has_value: value.is_some(),
            fits: terms.all.value(term, &answers).is_some(),
            seals: seals.into_iter().map(|(_, outcome)| outcome).collect(),
        };
        let is_recounted = evidence.is_in_doubt() && self.first_unrecounted(terms, term)?.is_none();
        Ok((evidence.judge(is_recounted), value))
    }

    /// The first of a term's batches whose confirmed answers the server has not found itself.
    fn first_unrecounted(&self, terms: &CampaignTerms, term: u32) -> Result<Option<Batch>> {
        for number in terms.batches_of(term) {
            let batch = self.load(terms.campaign.key(number))?;
            let recount = batch.credible_recount();
            if recount.is_none() || recount != batch.confirmed_answers() {
                return Ok(Some(batch));
            }
        }
        Ok(None)
    }

    /// Has the auditor recount the first term that is in doubt, one batch at a time. A false batch
    /// ends that recount, and by voiding its witnesses' other results it often ends other ones too.
    pub(super) fn recount_terms(&mut self) -> Result<()> {
        for terms in self.setup.campaigns().iter().filter_map(Campaign::terms) {
            let id = terms.campaign.id;
            let Some(row) = self.store.terms_in(id, TermState::Recounting, 1)?.pop() else {
                continue;
            };
            match self.first_unrecounted(&terms, row.term)? {
                None => self.settle_term(&terms, row.term)?,
                Some(mut batch)
                    if batch.credible_recount().is_none() && !batch.status.recount_requested =>
                {
                    batch.status.recount_requested = true;
                    self.settle(batch)?;
                }
                // The auditor is at work on it.
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Keeps a seal, and returns whether it was made for the value that its term has now. It says
    /// nothing of any other. Giving the same one again changes nothing.
    pub fn take_term_seal(&mut self, campaign: &Campaign, seal: TermSeal) -> Result<bool> {
        let (terms, name, term) = (campaign.require_terms()?, &campaign.name, seal.term);
        if !terms.numbers.contains(&term) {
            return Err(Error::Invalid(format!("{name} has no term {term}")));
        }
        let after_recount = !seal.holds() && self.first_unrecounted(&terms, term)?.is_none();
        if self.store.add_term_seal(campaign.id, seal, after_recount)? {
            self.settle_term(&terms, term)?;
        }
        Ok(self.store.term(campaign.id, term)?.value == Some(seal.value))
    }
}
