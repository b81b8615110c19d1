//! What the pages need to draw a campaign of any family.

use std::collections::BTreeMap;

use counter_wasm::count::Check;
use loshu_results::checks;
use serde::Serialize;
use utoipa::ToSchema;

use super::Reports;
use super::terms::TermsStatus;
use crate::campaign::{Campaign, Description, describe};
use crate::error::{Error, Result};

/// A campaign's status: the released fields, and those that came later.
#[derive(Serialize)]
pub(crate) struct Status {
    #[serde(flatten)]
    released: loshu_protocol::Campaign,
    #[serde(flatten)]
    additions: CampaignAdditions,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct CampaignAdditions {
    about: About,
    /// What the total of all its units is held against.
    checks: Vec<CheckWorth>,
    /// The batches that hold a result and are not confirmed.
    waiting_batches: u32,
    /// Null unless the campaign's units fall into terms, which are sealed one by one.
    #[schema(required)]
    terms: Option<TermsStatus>,
}

/// A campaign, in words for its visitors.
#[derive(Serialize, ToSchema)]
pub(crate) struct About {
    /// The family of squares, as `--family` names it.
    family: &'static str,
    /// What the total counts, in the plural.
    squares: &'static str,
    /// One sentence that says which squares those are.
    definition: &'static str,
    /// No two of a server's campaigns have the same title.
    title: String,
    /// One sentence, for somebody who is choosing.
    purpose: &'static str,
    story: &'static str,
    /// What one ID is called.
    unit: &'static str,
    /// What its IDs are called, in the plural.
    units: &'static str,
    /// Each answer is a number of squares, and is public once it is confirmed.
    adds_up: bool,
    /// The count decides between them.
    estimates: Vec<Estimate>,
    /// What an audit of one unit costs the server, in CPU-seconds. Null if it is not measured.
    #[schema(required)]
    audit_seconds: Option<f64>,
    /// The same for one unit by the volunteers' method.
    #[schema(required)]
    recount_seconds: Option<f64>,
    /// Another campaign does the same work better, so pages leave this one out unless it has results.
    superseded: bool,
}

#[derive(Serialize, ToSchema)]
struct Estimate {
    source: &'static str,
    value: f64,
}

#[derive(Serialize, ToSchema)]
struct CheckWorth {
    name: &'static str,
    /// Which false totals it catches.
    strength: &'static str,
    /// Whether failing it stops acceptance.
    decides: bool,
}

impl Reports<'_> {
    pub(crate) fn status(&self, name: &str) -> Result<Status> {
        Ok(Status {
            released: self.campaign(name)?,
            additions: self.campaign_additions(self.setup.campaign(name)?)?,
        })
    }

    pub(crate) fn statuses(&self) -> Result<Vec<Status>> {
        let campaigns = self.setup.campaigns().iter();
        campaigns.map(|it| self.status(&it.name)).collect()
    }

    fn campaign_additions(&self, campaign: &Campaign) -> Result<CampaignAdditions> {
        let description = describe(&campaign.name).ok_or(Error::NotFound("campaign"))?;
        let progress = self.store.progress(campaign)?;
        let checks = checks::of(campaign.subject.as_problem());
        let worth = |check: Check| CheckWorth {
            name: check.name,
            strength: check.strength,
            decides: check.decides,
        };
        Ok(CampaignAdditions {
            checks: checks.into_iter().map(worth).collect(),
            waiting_batches: progress.waiting + progress.disputed + progress.recounting,
            about: self.about(description),
            terms: self.terms_status(campaign)?,
        })
    }

    /// Every campaign that this version can run, by name.
    pub(crate) fn descriptions(&self) -> BTreeMap<&'static str, About> {
        Description::all()
            .map(|description| (description.name, self.about(description)))
            .collect()
    }

    fn about(&self, campaign: &Description) -> About {
        let (cut, family) = (campaign.cut, campaign.cut.family);
        let (mut title, mut purpose) = (campaign.title.to_owned(), campaign.purpose);
        // A campaign that comes after another one of the same squares is that one's check.
        let earlier = (self.setup.campaigns().iter())
            .take_while(|other| other.name != campaign.name)
            .map(|other| other.subject.as_problem())
            .filter(|other| (other.family().name, other.order()) == (family.name, campaign.order));
        if let Some(place) = earlier.count().checked_sub(1) {
            let ordinal = ["second", "third"].get(place).unwrap_or(&"further");
            title = title.replacen("The ", &format!("The {ordinal} "), 1);
            purpose = "A record deserves more than one count: this one checks the first.";
        }
        let estimates = campaign.estimates.iter();
        About {
            family: family.name,
            squares: family.squares,
            definition: family.definition,
            title,
            purpose,
            story: campaign.story,
            unit: cut.unit,
            units: cut.units,
            adds_up: cut.has_subtotals,
            estimates: (estimates.map(|&(source, value)| Estimate { source, value })).collect(),
            audit_seconds: campaign.audit_seconds,
            recount_seconds: campaign.recount_seconds,
            superseded: campaign.superseded,
        }
    }
}
