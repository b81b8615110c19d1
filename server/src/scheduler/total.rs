//! Works a total out from the stored results.

use std::ops::RangeInclusive;

use super::Scheduler;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::store::{Event, Store};
use crate::trust::acceptance::Outcome;

/// What one revision of a campaign adds up to.
pub struct Sum {
    revision: i64,
    outcome: Outcome,
}

/// Adds up a campaign that has nothing else in its way. It only reads, since it can take a minute.
pub fn add_up(store: &Store, campaign: &Campaign) -> Result<Option<Sum>> {
    let progress = store.progress(campaign)?;
    if !progress.is_ready_to_add_up() {
        return Ok(None);
    }
    let (total, units) = sum_confirmed(store, campaign, &campaign.ids)?;
    if units != campaign.units() {
        let name = &campaign.name;
        return Err(Error::Internal(format!(
            "{name} counts as confirmed, but only {units} of its units are"
        )));
    }
    let outcome = if campaign.is_partial() {
        // Every check is on the whole.
        Outcome {
            total,
            estimate: None,
            passed: true,
        }
    } else {
        campaign.subject.assess(total)?
    };
    Ok(Some(Sum {
        revision: progress.revision,
        outcome,
    }))
}

/// The total of the confirmed units among `ids`, and how many they are.
pub fn sum_confirmed(
    store: &Store,
    campaign: &Campaign,
    ids: &RangeInclusive<u32>,
) -> Result<(Option<u128>, u32)> {
    let mut tally = campaign.subject.as_problem().tally();
    let mut units = 0;
    for stretch in campaign.stretches(ids) {
        for (unit, answer) in store.confirmed_answers(campaign, stretch)? {
            if ids.contains(&unit) {
                tally.add(unit, answer);
                units += 1;
            }
        }
    }
    Ok((tally.total(), units))
}

impl Scheduler<'_> {
    /// Keeps a sum, unless a confirmation has changed or a doubt has arisen meanwhile, or its
    /// seal holds it back.
    pub fn conclude(&mut self, campaign: &Campaign, Sum { revision, outcome }: Sum) -> Result<()> {
        let progress = self.store.progress(campaign)?;
        let is_current = progress.revision == revision && progress.is_ready_to_add_up();
        if !is_current || self.setup.waits_for_terms(self.store, campaign)? {
            return Ok(());
        }
        let Some(outcome) = self.check_seal(campaign, revision, outcome)? else {
            return Ok(());
        };
        self.store.set_outcome(campaign.id, revision, outcome)?;
        let action = match outcome.passed {
            true => "accept",
            false => "fail-check",
        };
        let total = outcome.total.map(|total| total.to_string());
        self.log(Event::on(campaign, action, total.unwrap_or_default()))
    }
}
