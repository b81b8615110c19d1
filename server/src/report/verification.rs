//! The admin's first screen: what stands between each campaign and its acceptance.

use std::ops::RangeInclusive;

use loshu_protocol::admin::{BatchCounts, Blocker, Check, Overview, Subtotal, Verification};
use loshu_results::ids;
use serde_json::{Value, json};

use super::Reports;
use crate::campaign::Campaign;
use crate::error::Result;
use crate::scheduler::sum_confirmed;
use crate::trust::acceptance::{Obstacle, Progress};

impl Reports<'_> {
    pub fn overview(&self) -> Result<Overview> {
        let campaigns = self.setup.campaigns().iter();
        let campaigns = campaigns.map(|campaign| self.verification(campaign));
        Ok(Overview {
            campaigns: campaigns.collect::<Result<_>>()?,
            unopened: self.setup.unopened().map(Into::into).collect(),
        })
    }

    /// The overview with the fields that its released types cannot gain.
    pub(crate) fn full_overview(&self) -> Result<Value> {
        let mut overview = json!(self.overview()?);
        for (place, campaign) in self.setup.campaigns().iter().enumerate() {
            overview["campaigns"][place]["campaign"] = json!(self.status(&campaign.name)?);
        }
        Ok(overview)
    }

    fn verification(&self, campaign: &Campaign) -> Result<Verification> {
        let progress = self.setup.progress(self.store, campaign)?;
        let sum = match progress.outcome {
            Some(outcome) => outcome.total,
            None if campaign.subject.has_subtotals() => {
                sum_confirmed(self.store, campaign, &campaign.ids)?.0
            }
            None => None,
        };
        let subtotals = campaign.subject.published_subtotals().iter();
        let subtotals = subtotals.map(|(ids, published)| self.subtotal(campaign, ids, *published));
        Ok(Verification {
            campaign: self.campaign(&campaign.name)?,
            offered: self.setup.offers(campaign),
            blockers: self.blockers(campaign, &progress)?,
            batches: batch_counts(&progress),
            open_disputes: progress.open_disputes,
            audits_due: progress.audits_due,
            sum: sum.map(|sum| sum.to_string()),
            estimate: progress.outcome.and_then(|outcome| outcome.estimate),
            checks: checks(campaign, &progress, sum),
            subtotals: subtotals.collect::<Result<_>>()?,
        })
    }

    fn blockers(&self, campaign: &Campaign, progress: &Progress) -> Result<Vec<Blocker>> {
        let mut blockers: Vec<_> = progress.obstacles().into_iter().map(blocker).collect();
        if progress.is_ready_to_add_up()
            && self.setup.unfinished_seal(self.store, campaign)?.is_some()
        {
            blockers[0].message = "The total waits for its seal, which is being counted".into();
        }
        if let Some((terms, blocker)) = self.terms_status(campaign)?.zip(blockers.first_mut()) {
            let unsealed = terms.count - terms.sealed;
            if let Some(term) = terms.failed {
                blocker.message = format!(
                    "The seal of term {term} breaks, although the server's own recount agrees with the volunteers"
                );
            } else if progress.is_ready_to_add_up() && unsealed > 0 && self.setup.seals_terms() {
                blocker.message =
                    format!("The total waits for seals: {unsealed} of the terms have none");
            }
        }
        Ok(blockers)
    }

    fn subtotal(
        &self,
        campaign: &Campaign,
        ids: &RangeInclusive<u32>,
        published: u128,
    ) -> Result<Subtotal> {
        let (ours, confirmed_units) = sum_confirmed(self.store, campaign, ids)?;
        Ok(Subtotal {
            first: *ids.start(),
            last: *ids.end(),
            published: published.to_string(),
            ours: ours.unwrap_or_default().to_string(),
            confirmed_units,
            matches: (confirmed_units == ids::length(ids)).then_some(ours == Some(published)),
        })
    }
}

/// The checks are on the total of all units, so a subtotal is never put through them.
fn checks(campaign: &Campaign, progress: &Progress, sum: Option<u128>) -> Vec<Check> {
    let total = sum.filter(|_| !campaign.is_partial() && progress.confirmed == progress.batches);
    let estimate = progress.outcome.and_then(|outcome| outcome.estimate);
    let checks = campaign.subject.checks(total, estimate).into_iter();
    let checks = checks.map(|check| Check {
        name: check.name.into(),
        expected: check.expected,
        ours: total.map(|total| total.to_string()),
        passed: check.passed,
        decides: check.decides && !campaign.is_partial(),
    });
    checks.collect()
}

fn batch_counts(progress: &Progress) -> BatchCounts {
    let Progress {
        batches,
        touched,
        waiting,
        disputed,
        recounting,
        confirmed,
        ..
    } = *progress;
    BatchCounts {
        untouched: batches - touched,
        open: touched - waiting - disputed - recounting - confirmed,
        waiting,
        disputed,
        recounting,
        confirmed,
    }
}

fn blocker((kind, count): (Obstacle, u32)) -> Blocker {
    let batches_are = match count {
        1 => "1 batch is".into(),
        _ => format!("{count} batches are"),
    };
    let message = match kind {
        Obstacle::Unconfirmed => format!("{batches_are} not confirmed"),
        Obstacle::Disputes => format!("{batches_are} in dispute"),
        Obstacle::Audits => format!("{batches_are} due for an audit or a recount"),
        Obstacle::Reviewing => format!("{batches_are} being judged again"),
        Obstacle::AddingUp => "The total is being worked out".into(),
        Obstacle::FailedCheck => {
            "The total failed its check, so some confirmed answer is wrong".into()
        }
    };
    Blocker {
        kind,
        count,
        message,
    }
}
