//! Giving out leases, renewing them and ending them. `search` finds the batches.

use loshu_protocol::{self as protocol, Renewal, RunRequest};
use rand::RngExt;

use super::Scheduler;
use super::jobs::SLICE;
use crate::campaign::{BatchKey, Campaign};
use crate::error::{Error, Result};
use crate::trust::evidence::{Batch, BatchState, Lease};
use crate::trust::leasing::{self, MAX_LEASES_PER_VOLUNTEER, NoWork};
use crate::trust::party::{Party, VolunteerId};
use crate::trust::runs::{HOARD, MAX_LEASES_WITH_RUNS, MAX_RUN};

pub type Offer<T = protocol::Lease> = std::result::Result<T, NoWork>;

impl Scheduler<'_> {
    pub fn lease_run(&mut self, party: Party, request: &RunRequest) -> Result<Offer> {
        self.expire_leases()?;
        let held = self.store.count_leases_of(party.volunteer)?;
        let room = self.room_for_leases(party.volunteer, held, request)?;
        let reliability = self.store.reliability(party.volunteer)?;
        if reliability.pause(self.now.seconds()).is_some() {
            return Ok(Err(NoWork::Paused));
        }
        let is_wanted = |campaign: &&Campaign| match &request.campaigns {
            Some(names) => names.contains(&campaign.name),
            None => campaign.subject.is_offered_unasked(),
        };
        let mut reason = NoWork::NoCampaign;
        for campaign in self.setup.campaigns().iter().filter(is_wanted) {
            let asked = request.runs.as_ref().and_then(|it| it.get(&campaign.name));
            let longest = asked.map_or(1, |&it| it.min(room.min(MAX_RUN).into()) as usize);
            let mut found = self.find_run(campaign, party, longest)?;
            let is_short = 2 * found.as_ref().map_or(0, Vec::len) <= longest;
            // A network holds one lease on a batch, so a hoarder would leave its neighbours none.
            if is_short
                && held <= HOARD
                && let hoard @ [_, ..] = &self.store.hoard_beside(party, campaign.id, self.now)?[..]
            {
                self.end_leases(hoard)?;
                found = self.find_run(campaign, party, longest)?;
            }
            match found {
                Ok(run) => {
                    self.store.add_debt(party.source(), run.len() as i64)?;
                    if held + run.len() as u32 > HOARD {
                        self.store.note_large_holder(party)?;
                    }
                    let leases = run.into_iter().map(|it| self.grant(it, party));
                    let mut more = leases.collect::<Result<Vec<_>>>()?;
                    let first = more.remove(0);
                    return Ok(Ok(protocol::Lease { more, ..first }));
                }
                Err(no_work) => reason = reason.min(no_work),
            }
        }
        Ok(Err(reason))
    }

    /// Refuses those who may not lease, and tells how many more leases the others may hold.
    fn room_for_leases(&self, id: VolunteerId, held: u32, request: &RunRequest) -> Result<u32> {
        if self.store.block_on(id)?.is_some() {
            return Err(Error::Blocked);
        }
        if let Some(build) = &request.build
            && self.store.build_is_voided(build)? == Some(true)
        {
            return Err(Error::VoidedBuild);
        }
        let cap = match request.runs {
            Some(_) => MAX_LEASES_WITH_RUNS,
            None => MAX_LEASES_PER_VOLUNTEER,
        };
        match cap.saturating_sub(held) {
            0 => Err(Error::TooManyLeases(cap)),
            room => Ok(room),
        }
    }

    fn grant(&mut self, mut batch: Batch, party: Party) -> Result<protocol::Lease> {
        let campaign = self.setup.campaign_by_id(batch.key.campaign)?;
        let length = self.setup.policy.lease_term;
        let nonce = self.rng.random();
        let lease = Lease {
            party,
            nonce,
            issued: self.now,
            expires: self.now + length,
        };
        if batch.status.state == BatchState::Untouched {
            self.store.touch(batch.key)?;
            batch.status.state = BatchState::Open;
        }
        self.store.save_lease(batch.key, &lease)?;
        batch.leases.push(lease);
        self.save(&mut batch)?;
        Ok(protocol::Lease {
            id: self.setup.sign_lease_id(batch.key, nonce, party.volunteer),
            campaign: campaign.name.clone(),
            batch: batch.key.number,
            first: *batch.ids.start(),
            last: *batch.ids.end(),
            expires_in: length.as_secs(),
            more: Vec::new(),
        })
    }

    pub fn renew(&mut self, holder: VolunteerId, lease_id: &str) -> Result<Renewal> {
        let (key, nonce) = self.setup.read_lease_id(lease_id, holder)?;
        let mut open = self.store.leases_of(key)?.into_iter();
        let mut lease = open.find(|it| it.nonce == nonce).ok_or(Error::LeaseOver)?;
        let expires = leasing::renewed_expiry(&lease, self.setup.policy.lease_term, self.now);
        lease.expires = expires.ok_or(Error::LeaseOver)?;
        self.store.save_lease(key, &lease)?;
        Ok(Renewal {
            expires_in: self.now.seconds_until(lease.expires),
        })
    }

    pub fn hand_back(&mut self, holder: VolunteerId, lease_id: &str) -> Result<()> {
        self.end_leases(&[self.setup.read_lease_id(lease_id, holder)?])
    }

    /// Takes each lease as its batch and its nonce, and passes over those that have ended.
    pub(crate) fn end_leases(&mut self, leases: &[(BatchKey, i64)]) -> Result<()> {
        for &(key, nonce) in leases {
            if self.store.end_lease(key, nonce)? {
                self.save(&mut self.load(key)?)?;
            }
        }
        Ok(())
    }

    /// Ends a slice of them at once, and leaves the rest to expire.
    pub fn end_leases_of(&mut self, volunteer: VolunteerId) -> Result<()> {
        self.store.expire_leases_of(volunteer, self.now)?;
        self.expire_leases().map(drop)
    }

    /// Ends a slice of the leases that have expired, and makes room on batches that have been full
    /// for long enough. Returns whether more may be left.
    pub(super) fn expire_leases(&mut self) -> Result<bool> {
        let expired = self.store.expired_leases(self.now, SLICE as u32)?;
        self.end_leases(&expired)?;
        let no_longer_full = self.store.no_longer_full(self.now, SLICE as u32)?;
        for &key in &no_longer_full {
            self.save(&mut self.load(key)?)?;
        }
        Ok(expired.len().max(no_longer_full.len()) == SLICE)
    }
}
