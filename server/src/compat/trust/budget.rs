//! The budgets of the first releases. The server goes by allowances, and takes no turns.

#![deprecated = "the server keeps no budgets"]

use super::batch::{Batch, Duty, Source};
pub use crate::trust::allowance::STRIKE_LIFE;

const STRIKES_FOR_THE_UNPROVEN: u32 = 8;
const STRIKES_FOR_THE_PROVEN: u32 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conduct {
    pub strikes: u32,
    pub proven: bool,
}

impl Conduct {
    pub fn is_over_budget(self) -> bool {
        let limit = if self.proven {
            STRIKES_FOR_THE_PROVEN
        } else {
            STRIKES_FOR_THE_UNPROVEN
        };
        self.strikes >= limit
    }

    pub fn waits_for_backlog(self) -> bool {
        self.strikes > 0 && !self.proven
    }
}

pub fn drop_from_dispute(batch: &mut Batch, conducts: &[Conduct]) {
    if batch.status.due != Some(Duty::Dispute) {
        return;
    }
    let confirmed = batch.confirmed_answers().map(<[u64]>::to_vec);
    for (result, conduct) in batch.results.iter_mut().zip(conducts) {
        result.unheard |= conduct.is_over_budget()
            && result.standing.is_valid()
            && confirmed.as_ref() != Some(&result.answers);
    }
}

pub fn drop_unchecked_witnesses(batch: &mut Batch, conducts: &[Conduct]) {
    if let Some(places) = batch.status.witnesses
        && batch.status.sampled
        && batch.audits.is_empty()
        && batch.recount.is_none()
        && places.iter().all(|&place| conducts[place].is_over_budget())
    {
        for place in places {
            batch.results[place].unheard = true;
        }
    }
}

pub fn payer(batch: &Batch, conducts: &[Conduct]) -> Option<Source> {
    let is_charged = batch.status.due? <= Duty::Recount;
    let senders = batch.results.iter().zip(conducts);
    let senders = senders.filter(|(result, _)| is_charged && result.is_heard());
    let (result, _) = senders.max_by_key(|(_, conduct)| (conduct.strikes, !conduct.proven))?;
    Some(result.party.source())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rota {
    pub owed_to_samples: i64,
    pub last_payer: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Samples,
    Of(Source),
}

impl Rota {
    pub fn is_for_samples(self) -> bool {
        self.owed_to_samples > 0
    }

    pub fn after(self, turn: Turn, milliseconds: i64, samples_wait: bool) -> Self {
        let spent = milliseconds.max(1);
        let (owed, last_payer) = match turn {
            Turn::Samples => (self.owed_to_samples - spent, self.last_payer),
            Turn::Of(payer) => (self.owed_to_samples + spent, payer),
        };
        Self {
            owed_to_samples: if samples_wait { owed.max(0) } else { 0 },
            last_payer,
        }
    }
}
