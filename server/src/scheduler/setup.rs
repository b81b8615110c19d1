//! A server's policy and key, with its campaigns as the database had them at one moment.

use std::cmp::Reverse;
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Context as _, ensure};
use hmac::{Hmac, KeyInit, Mac};
use rand::{Rng, RngExt};
use sha2::Sha256;

use crate::campaign::{Campaign, Subject, all_names, describe};
use crate::error::{Error, Result};
use crate::numbers::UnitId;
use crate::store::{Secret, Store};
use crate::time::Time;
use crate::trust::acceptance::{Outcome, Progress};
use crate::trust::audit;
use crate::trust::network::{Network, public_network};
use crate::trust::term::TermState;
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
    place: Place,
}

/// Where a campaign stands among those that are offered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// The operator gave the order.
    Given,
    /// The operator named no campaign, so the order is the server's to choose.
    Free,
    /// It is offered only if the admin opens it.
    None,
}

impl Plan {
    pub fn new(
        name: &str,
        ids: Option<RangeInclusive<u32>>,
        batch_size: Option<u32>,
    ) -> anyhow::Result<Self> {
        let mut plan = Self {
            name: name.into(),
            subject: Subject::named(name)?,
            ids: None,
            batch_size,
            place: Place::Given,
        };
        ids.map_or(Ok(()), |ids| plan.set_ids(ids))?;
        Ok(plan)
    }

    /// The plan for the campaign of that name, or else the first. If `plans` lacks it, this adds
    /// one that sizes the campaign without offering it.
    pub fn among<'a>(plans: &'a mut Vec<Self>, name: Option<&str>) -> anyhow::Result<&'a mut Self> {
        let is_meant = |plan: &Self| name.is_none_or(|name| name == plan.name);
        let index = plans.iter().position(is_meant).unwrap_or(plans.len());
        if index == plans.len() {
            plans.push(Self {
                place: Place::None,
                ..Self::new(name.unwrap_or_default(), None, None)?
            });
        }
        Ok(&mut plans[index])
    }

    pub fn set_ids(&mut self, ids: RangeInclusive<u32>) -> anyhow::Result<()> {
        let name = &self.name;
        ensure!(self.ids.is_none(), "--ids is given twice for {name}");
        let checked = self.subject.as_problem().check_ids(&ids);
        checked.with_context(|| format!("--ids does not fit {name}"))?;
        self.ids = Some(ids);
        Ok(())
    }

    pub fn set_batch_size(&mut self, size: u32) -> anyhow::Result<()> {
        let is_new = self.batch_size.replace(size).is_none();
        ensure!(is_new, "--batch-size is given twice for {}", self.name);
        Ok(())
    }

    /// Campaigns whose order the server may change. The other arguments are for the first.
    pub fn unordered(
        names: Vec<&str>,
        mut ids: Option<RangeInclusive<u32>>,
        mut batch_size: Option<u32>,
    ) -> anyhow::Result<Vec<Self>> {
        let plan = |name| {
            Ok(Self {
                place: Place::Free,
                ..Self::new(name, ids.take(), batch_size.take())?
            })
        };
        names.into_iter().map(plan).collect()
    }

    pub(super) fn create(self, store: &Store) -> Result<Campaign> {
        let ids = self.ids.unwrap_or(self.subject.all_ids());
        let default_size = self.subject.as_problem().default_batch_size();
        let batch_size = self.batch_size.unwrap_or(default_size);
        store.create_campaign(&self.name, self.subject, ids, batch_size)
    }

    /// Results are stored by batch, so a campaign's first result fixes its IDs and its batches.
    fn resize(self, store: &Store, stored: &Campaign) -> anyhow::Result<()> {
        let Campaign { name, ids, .. } = stored;
        let asked = Campaign {
            ids: self.ids.unwrap_or(ids.clone()),
            batch_size: self.batch_size.unwrap_or(stored.batch_size),
            ..stored.clone()
        };
        if (&asked.ids, asked.batch_size) == (ids, stored.batch_size) {
            return Ok(());
        }
        ensure!(
            !store.has_results(stored.id, &(1..=stored.batches()))?,
            "--ids and --batch-size cannot change a campaign that has results: {name} has IDs \
             {}-{}, in batches of {}",
            ids.start(),
            ids.end(),
            stored.batch_size,
        );
        Ok(store.resize_campaign(&asked)?)
    }
}

pub struct Setup {
    pub policy: Policy,
    /// Every campaign in the database. The first `offered` are handed out, most urgent first.
    campaigns: Vec<Campaign>,
    offered: usize,
    /// Of the lineup in the database.
    pub revision: i64,
    /// Secret. It hashes networks and signs the IDs of leases.
    key: Hmac<Sha256>,
    /// Whether anything counts seals. If not, no total waits for one.
    pub(super) seals: bool,
    /// How many terms the server itself seals at a time.
    pub(crate) seal_threads: u16,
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
            let is_default = plans.iter().all(|plan| plan.place != Place::Given);
            let mut names = Vec::new();
            for plan in plans {
                if names.contains(&plan.name) {
                    continue;
                }
                if plan.place != Place::None {
                    names.push(plan.name.clone());
                }
                match stored.iter().find(|stored| stored.name == plan.name) {
                    Some(stored) => plan.resize(store, stored)?,
                    None => drop(plan.create(store)?),
                }
            }
            for campaign in &stored {
                store.recover_milestones(campaign)?;
            }
            if is_default {
                put_further_counts_first(store, &mut names)?;
            }
            store.ask_for_lineup(&names)?;
            if store.secret(Secret::Key)?.is_none() {
                store.set_secret(Secret::Key, rng.random())?;
            }
            // A dispute that opened while audits were off may be due for an audit now.
            store.review_open_disputes()?;
            Ok(Self::read(store, policy)?)
        })
    }

    /// Tells this database and its backups from all others, and gives nothing of the key away.
    pub fn database_id(&self) -> String {
        hex::encode(&self.mac("database").finalize().into_bytes()[..8])
    }

    pub(super) fn mac(&self, message: &str) -> Hmac<Sha256> {
        self.key.clone().chain_update(message)
    }

    /// The same policy and key, with the campaigns that `store` has now.
    pub fn reread(&self, store: &Store) -> Result<Self> {
        Ok(Self {
            seals: self.seals,
            seal_threads: self.seal_threads,
            ..Self::read(store, self.policy)?
        })
    }

    /// Has totals wait for their seals, which the caller undertakes to count.
    pub fn with_seals(mut self) -> Self {
        self.seals = true;
        self
    }

    fn read(store: &Store, policy: Policy) -> Result<Self> {
        let key = store.secret(Secret::Key)?.ok_or(Error::NotFound("key"))?;
        let (names, mut campaigns) = (store.lineup()?, store.campaigns()?);
        let place = |campaign: &Campaign| names.iter().position(|name| *name == campaign.name);
        campaigns.sort_by_key(|campaign| place(campaign).unwrap_or(usize::MAX));
        Ok(Self {
            policy,
            offered: campaigns.iter().filter_map(place).count(),
            campaigns,
            revision: store.lineup_revision()?,
            key: Hmac::new_from_slice(&key).expect("HMAC takes a key of any length"),
            seals: false,
            seal_threads: 1,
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

    /// The campaigns that this version can run, and that the database lacks.
    pub fn unopened(&self) -> impl Iterator<Item = &'static str> {
        let names = all_names().into_iter();
        names.filter(|name| self.campaign(name).is_err())
    }

    pub fn offers(&self, campaign: &Campaign) -> bool {
        let offered = &self.campaigns[..self.offered];
        offered.iter().any(|other| other.id == campaign.id)
    }

    /// A campaign that is not offered is paused: it still takes results. A failed term fails its check.
    pub fn progress(&self, store: &Store, campaign: &Campaign) -> Result<Progress> {
        let mut progress = store.progress(campaign)?;
        progress.paused |= !self.offers(campaign);
        if campaign.terms().is_some() && store.has_term(campaign.id, TermState::Failed)? {
            progress.outcome = Some(Outcome::default());
        }
        Ok(progress)
    }

    pub(crate) fn audits_on(&self) -> bool {
        self.policy.audit_rate != Some(0.0)
    }

    /// The odds that a newly confirmed batch is audited.
    pub fn sample_share(&self, campaign: &Campaign) -> f64 {
        self.policy.audit_rate.unwrap_or_else(|| {
            if self.seals && campaign.terms().is_some() && !campaign.is_partial() {
                // The seals of its terms check every unit.
                return 0.0;
            }
            let seconds = describe(&campaign.name).and_then(|it| it.audit_seconds);
            audit::default_share(campaign.batches(), seconds.unwrap_or_default())
        })
    }

    /// The network that the rule of different networks sees at `address`, if it applies.
    pub fn network_of(&self, address: IpAddr) -> Option<Network> {
        let network = public_network(address).filter(|_| !self.policy.allow_same_network)?;
        let hash = self.mac(&format!("network {network}")).finalize();
        Some(Network(i64::from_be_bytes(
            *hash.into_bytes().first_chunk()?,
        )))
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
            publishes: campaign.has_published(progress),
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
    let (campaigns, before) = (store.campaigns()?, store.lineup()?);
    let named = |name: &String| campaigns.iter().find(|campaign| campaign.name == *name);
    let mut rows = Vec::new();
    for campaign in names.iter().filter_map(named) {
        let progress = store.progress(campaign)?;
        let unconfirmed = progress.waiting + progress.disputed + progress.recounting;
        let units_begun = progress.confirmed_units + unconfirmed * campaign.batch_size;
        rows.push((campaign, units_begun));
    }
    let mut ranked = rows.clone();
    // Counts that are begun, and equally far, keep the order that they had.
    let place_before = |it: &Campaign| before.iter().position(|name| *name == it.name);
    ranked.sort_by_key(|&(it, units)| (Reverse(units), place_before(it).filter(|_| units > 0)));
    for (name, (slot, _)) in names.iter_mut().zip(rows) {
        let same = |row: &(&Campaign, _)| row.0.subject.counts_the_same_as(&slot.subject);
        let next = ranked.iter().position(same).expect("its own row is there");
        name.clone_from(&ranked.remove(next).0.name);
    }
    Ok(())
}
