//! The campaigns to ask for: those that the core knows and the volunteer wants.

use anyhow::{Result, bail, ensure};
use counter_wasm::count::Problem;

use crate::remote::Campaign;

pub struct Campaigns(Vec<Campaign>);

impl Campaigns {
    /// With none `chosen`, all are wanted. It fails if one that is chosen cannot be had, or if
    /// there is nothing to count.
    pub fn new(mut campaigns: Vec<Campaign>, chosen: &[String]) -> Result<Self> {
        for name in chosen {
            let Some(campaign) = campaigns.iter().find(|campaign| campaign.name == *name) else {
                let all: Vec<_> = campaigns.into_iter().map(|it| it.name).collect();
                bail!("it has no campaign {name}, only {}", all.join(", "));
            };
            ensure!(
                campaign.problem.is_some(),
                "this version of loshu cannot count {name}"
            );
        }
        campaigns
            .retain(|it| it.problem.is_some() && (chosen.is_empty() || chosen.contains(&it.name)));
        ensure!(
            !campaigns.is_empty(),
            "it has no campaign that this version of loshu can count"
        );
        Ok(Self(campaigns))
    }

    pub fn names(&self) -> Vec<String> {
        self.0
            .iter()
            .map(|campaign| campaign.name.clone())
            .collect()
    }

    pub fn problem_of(&self, name: &str) -> Option<Problem> {
        self.0
            .iter()
            .find(|campaign| campaign.name == name)?
            .problem
            .clone()
    }
}
