//! Where a campaign's terms lie among its batches. Neither has to end where the other does.

use std::ops::RangeInclusive;

use counter_wasm::count::Terms;

use super::Campaign;
use crate::error::{Error, Result};

/// The terms that lie wholly within a campaign.
#[derive(Clone)]
pub(crate) struct CampaignTerms<'a> {
    pub campaign: &'a Campaign,
    /// All the terms of its problem.
    pub all: &'a dyn Terms,
    /// It is empty if a partial campaign has no whole term.
    pub numbers: RangeInclusive<u32>,
}

impl Campaign {
    /// `None` if its units do not fall into terms.
    pub(crate) fn terms(&self) -> Option<CampaignTerms<'_>> {
        let all = self.subject.as_problem().terms()?;
        let (start, end) = (*self.ids.start(), *self.ids.end());
        let (first, last) = (all.term_of(start), all.term_of(end));
        let first = first + u32::from(*all.ids(first).start() < start);
        let last = last - u32::from(*all.ids(last).end() > end);
        Some(CampaignTerms {
            campaign: self,
            all,
            numbers: first..=last,
        })
    }

    /// For a campaign whose name came from outside.
    pub(crate) fn require_terms(&self) -> Result<CampaignTerms<'_>> {
        self.terms().ok_or(Error::NotFound("term in this campaign"))
    }
}

impl CampaignTerms<'_> {
    pub fn count(&self) -> u32 {
        self.numbers.clone().count() as u32
    }

    /// The numbers of the batches that hold a term's units.
    pub fn batches_of(&self, term: u32) -> RangeInclusive<u32> {
        let ids = self.all.ids(term);
        let batch_of = |id| {
            self.campaign
                .batch_of(id)
                .expect("the term is the campaign's")
        };
        batch_of(*ids.start())..=batch_of(*ids.end())
    }

    /// The terms that have units in a batch, whether they lie within the campaign or not.
    pub fn meeting(&self, batch: u32) -> RangeInclusive<u32> {
        let ids = self.campaign.ids_of(batch);
        self.all.term_of(*ids.start())..=self.all.term_of(*ids.end())
    }
}
