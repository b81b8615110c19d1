//! A server's policy and key, with its campaigns as the database had them at one moment.

use std::cmp::Reverse;
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Context as _, ensure};
use rand::{Rng, RngExt};

use super::key::Key;
use crate::campaign::{Campaign, Subject, describe};
use crate::error::{Error, Result};
use crate::numbers::UnitId;
use crate::store::{Secret, Store};
use crate::time::Time;
use crate::trust::acceptance::Progress;
use crate::trust::audit;
use crate::trust::network::{Network, public_network};
use crate::trust::verdict::Circumstances;

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub lease_term: Duration,
    /// `None` leaves it to each campaign.
    pub audit_rate: Option<f64>,
    pub allow_same_network: bool,
    /// Has no effect, since nobody waits for the auditor.
    pub max_backlog: u32,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            lease_term: Duration::from_secs(600),
            audit_rate: None,
            allow_same_network: false,
            max_backlog: 32,
        }
    }
}

/// A campaign that the operator has asked for. What is not given is taken from the database.
pub struct Plan {
    name: String,
    subject: Subject,
    ids: Option<RangeInclusive<u32>>,
    batch_size: Option<u32>,
    /// The operator named no campaign, so the order is the server's to choose.
    is_default: bool,
}

impl Plan {
    pub fn new(
        name: &str,
        ids: Option<RangeInclusive<u32>>,
        batch_size: Option<u32>,
    ) -> anyhow::Result<Self> {
        let subject = Subject::named(name)?;
        if let Some(ids) = &ids {
            subject
                .as_problem()
                .check_ids(ids)
                .with_context(|| format!("--ids does not fit {name}"))?;
        }
        Ok(Self {
            name: name.into(),
            subject,
            ids,
            batch_size,
            is_default: false,
        })
    }

    /// Campaigns whose order the server may change. The other arguments are for the first.
    pub fn unordered(
        names: Vec<&str>,
        mut ids: Option<RangeInclusive<u32>>,
        mut batch_size: Option<u32>,
    ) -> anyhow::Result<Vec<Self>> {
        let plan = |name| {
            Ok(Self {
                is_default: true,
                ..Self::new(name, ids.take(), batch_size.take())?
            })
        };
        names.into_iter().map(plan).collect()
    }

    pub(super) fn create(self, store: &Store) -> Result<Campaign> {
        let ids = self.ids.unwrap_or(self.subject.all_ids());
        let batch_size = self
            .batch_size
            .unwrap_or(self.subject.as_problem().default_batch_size());
        store.create_campaign(&self.name, self.subject, ids, batch_size)
    }

    fn check_against(&self, stored: &Campaign) -> anyhow::Result<()> {
        let Campaign {
            name,
            ids,
            batch_size,
            ..
        } = stored;
        ensure!(
            self.ids.as_ref().is_none_or(|asked| asked == ids),
            "--ids contradicts the database, where {name} has IDs {}-{}",
            ids.start(),
            ids.end(),
        );
        ensure!(
            self.batch_size.is_none_or(|asked| asked == *batch_size),
            "--batch-size contradicts the database, where {name} has batches of {batch_size}",
        );
        Ok(())
    }
}

pub struct Setup {
    pub policy: Policy,
    /// Every campaign in the database. The first `offered` are handed out, most urgent first.
    campaigns: Vec<Campaign>,
    offered: usize,
    /// Of the lineup in the database.
    pub revision: i64,
    pub(super) key: Key,
    /// Whether anything counts seals. If not, no total waits for one.
    pub(super) seals: bool,
}

impl Setup {
    /// Makes the database ready for `plans`, or changes nothing.
    pub fn open(
        store: &Store,
        plans: Vec<Plan>,
        policy: Policy,
        rng: &mut impl Rng,
    ) -> anyhow::Result<Self> {
        store.transaction(|| {
            store.migrate()?;
            let stored = store.campaigns()?;
            let is_default = plans.iter().all(|plan| plan.is_default);
            let mut names = Vec::new();
            for plan in plans {
                if names.contains(&plan.name) {
                    continue;
                }
                names.push(plan.name.clone());
                match stored.iter().find(|stored| stored.name == plan.name) {
                    Some(stored) => plan.check_against(stored)?,
                    None => drop(plan.create(store)?),
                }
            }
            if is_default {
                put_further_counts_first(store, &mut names)?;
            }
            store.ask_for_lineup(&names)?;
            let key = match store.secret(Secret::Key)? {
                Some(key) => key,
                None => {
                    let key = rng.random();
                    store.set_secret(Secret::Key, key)?;
                    key
                }
            };
            // They may have opened while audits were off.
            store.review_open_disputes()?;
            Ok(Self::read(store, policy, Key::new(key))?)
        })
    }

    /// Tells this database and its backups from all others, and gives nothing of the key away.
    pub fn database_id(&self) -> String {
        self.key.database_id()
    }

    /// The same policy and key, with the campaigns that `store` has now.
    pub fn reread(&self, store: &Store) -> Result<Self> {
        Ok(Self {
            seals: self.seals,
            ..Self::read(store, self.policy, self.key.clone())?
        })
    }

    /// Has totals wait for their seals, which the caller undertakes to count.
    pub fn with_seals(self) -> Self {
        Self {
            seals: true,
            ..self
        }
    }

    fn read(store: &Store, policy: Policy, key: Key) -> Result<Self> {
        let (names, mut campaigns) = (store.lineup()?, store.campaigns()?);
        let place = |campaign: &Campaign| names.iter().position(|name| *name == campaign.name);
        campaigns.sort_by_key(|campaign| place(campaign).unwrap_or(usize::MAX));
        Ok(Self {
            policy,
            offered: campaigns.iter().filter_map(place).count(),
            campaigns,
            revision: store.lineup_revision()?,
            key,
            seals: false,
        })
    }

    pub fn campaigns(&self) -> &[Campaign] {
        &self.campaigns
    }

    pub fn campaign(&self, name: &str) -> Result<&Campaign> {
        let found = self.campaigns.iter().find(|campaign| campaign.name == name);
        found.ok_or(Error::NotFound("campaign"))
    }

    pub fn campaign_by_id(&self, id: u16) -> Result<&Campaign> {
        let found = self.campaigns.iter().find(|campaign| campaign.id == id);
        found.ok_or(Error::NotFound("campaign"))
    }

    pub fn offers(&self, campaign: &Campaign) -> bool {
        let offered = &self.campaigns[..self.offered];
        offered.iter().any(|other| other.id == campaign.id)
    }

    /// A campaign that is not offered is paused: it still takes results.
    pub fn progress(&self, store: &Store, campaign: &Campaign) -> Result<Progress> {
        let mut progress = store.progress(campaign)?;
        progress.paused |= !self.offers(campaign);
        Ok(progress)
    }

    pub(crate) fn audits_on(&self) -> bool {
        self.policy.audit_rate != Some(0.0)
    }

    /// The odds that a newly confirmed batch is audited.
    pub fn sample_share(&self, campaign: &Campaign) -> f64 {
        self.policy.audit_rate.unwrap_or_else(|| {
            let seconds = describe(&campaign.name).and_then(|it| it.audit_seconds);
            audit::default_share(campaign.batches(), seconds.unwrap_or_default())
        })
    }

    /// The network that the rule of different networks sees at `address`, if it applies.
    pub fn network_of(&self, address: IpAddr) -> Option<Network> {
        let network = public_network(address).filter(|_| !self.policy.allow_same_network);
        network.map(|network| self.key.hash_network(network))
    }

    /// What a verdict on one of a campaign's batches needs to know of the campaign and the policy.
    pub(super) fn circumstances<'a>(
        &self,
        campaign: &Campaign,
        progress: &Progress,
        is_live: &'a dyn Fn(UnitId) -> bool,
        now: Time,
    ) -> Circumstances<'a> {
        Circumstances {
            audits_on: self.audits_on(),
            publishes: campaign.subject.publishes_early() || progress.ever_passed,
            is_accepted: progress.total_stands(),
            is_live,
            now,
        }
    }
}

/// Of the campaigns that count the same squares, puts first the one with results for most units.
/// So an upgrade finishes the count that it has begun, while the results that old clients send to
/// a second count do not make that the first.
fn put_further_counts_first(store: &Store, names: &mut [String]) -> Result<()> {
    let campaigns = store.campaigns()?;
    let named = |name: &String| {
        let found = campaigns.iter().find(|campaign| campaign.name == *name);
        found.ok_or(Error::NotFound("campaign"))
    };
    let units_begun = |campaign: &Campaign| {
        let progress = store.progress(campaign)?;
        let unconfirmed = progress.waiting + progress.disputed + progress.recounting;
        Result::Ok(progress.confirmed_units + unconfirmed * campaign.batch_size)
    };
    let mut rows = Vec::new();
    for name in names.iter() {
        let campaign = named(name)?;
        rows.push((campaign, units_begun(campaign)?));
    }
    let mut ranked = rows.clone();
    ranked.sort_by_key(|&(_, units)| Reverse(units));
    for (name, (slot, _)) in names.iter_mut().zip(rows) {
        let same = |row: &(&Campaign, _)| row.0.subject.counts_the_same_as(&slot.subject);
        let next = ranked
            .iter()
            .position(same)
            .expect("each slot has a campaign");
        name.clone_from(&ranked.remove(next).0.name);
    }
    Ok(())
}
