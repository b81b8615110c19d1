//! When a campaign can be expected to be accepted.

use super::Reports;
use crate::campaign::{Campaign, describe};
use crate::error::Result;
use crate::trust::acceptance::{CampaignState, Progress};

impl Reports<'_> {
    /// The volunteers, the auditor and the seal all count at once, so the slowest decides.
    /// `None` unless the campaign is running, and either has a pace or needs no more results.
    pub(super) fn seconds_left(
        &self,
        campaign: &Campaign,
        progress: &Progress,
        units_per_second: f64,
    ) -> Result<Option<u64>> {
        let needs_results = progress.confirmed + progress.recounting < progress.batches;
        let volunteers = match progress.state() {
            CampaignState::Running if !needs_results => 0.0,
            CampaignState::Running if units_per_second > 0.0 => {
                f64::from(campaign.units() - progress.confirmed_units) / units_per_second
            }
            _ => return Ok(None),
        };
        let server = self.seconds_of_own_work(campaign, progress)?;
        Ok(Some(volunteers.max(server).ceil() as u64))
    }

    /// At the costs in the campaign's description.
    fn seconds_of_own_work(&self, campaign: &Campaign, progress: &Progress) -> Result<f64> {
        let (setup, store) = (self.setup, self.store);
        let Some(costs) = describe(&campaign.name) else {
            return Ok(0.0);
        };
        let recounts = progress.recounting + store.batches_in_recount_jobs(campaign.id)?;
        let audits = f64::from(progress.audits_due.saturating_sub(recounts))
            + f64::from(progress.batches - progress.confirmed) * setup.sample_share(campaign);
        let recounted_units = f64::from(recounts) * f64::from(campaign.batch_size);
        let auditing = audits * costs.audit_seconds.unwrap_or_default()
            + recounted_units * costs.recount_seconds.unwrap_or_default();
        let seal = setup.unfinished_seal(store, campaign)?.map(|it| it.seal);
        let mut share_left = seal.map_or(0.0, |seal| {
            1.0 - f64::from(*seal.counted().end()) / f64::from(seal.last_id())
        });
        if let Some(terms) = self.terms_status(campaign)?.filter(|_| setup.seals_terms()) {
            let all = campaign.require_terms()?.all.count();
            // With no thread the pace is the operator's, which the server cannot know.
            let threads = f64::from(setup.seal_threads.max(1));
            share_left = f64::from(terms.count - terms.sealed) / f64::from(all) / threads;
        }
        Ok(auditing.max(share_left * costs.seal_seconds.unwrap_or_default()))
    }
}
