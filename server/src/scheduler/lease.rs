//! Giving out leases, renewing them and ending them. `search` finds the batches.

use std::ops::RangeInclusive;

use loshu_protocol::{self as protocol, LeaseRequest, Renewal, RunRequest};
use rand::RngExt;

use super::Scheduler;
use super::jobs::SLICE;
use super::ticket::Ticket;
use crate::campaign::{BatchKey, Campaign};
use crate::error::{Error, Result};
use crate::trust::arrival;
use crate::trust::batch::{Lease, Party, VolunteerId};
use crate::trust::budget::Conduct;
use crate::trust::leasing::{self, MAX_LEASES_PER_VOLUNTEER, NoWork};
use crate::trust::runs::{MAX_LEASES_WITH_RUNS, MAX_RUN};

pub type Offer<T = protocol::Lease> = std::result::Result<T, NoWork>;

impl Scheduler<'_> {
    pub fn lease(&mut self, party: Party, request: &LeaseRequest) -> Result<Offer> {
        self.lease_run(party, &request.clone().into())
    }

    pub fn lease_run(&mut self, party: Party, request: &RunRequest) -> Result<Offer> {
        self.follow_the_clock()?;
        let room = self.admit(party.volunteer, request)?;
        let conduct = self.store.conduct(party, self.now)?;
        if self.must_wait_for_auditor(party, conduct)? {
            return Ok(Err(NoWork::AuditBacklog));
        }
        let is_wanted = |campaign: &&Campaign| match &request.campaigns {
            Some(names) => names.contains(&campaign.name),
            None => campaign.subject.is_offered_unasked(),
        };
        let mut reason = NoWork::NoCampaign;
        for campaign in self.setup.campaigns().iter().filter(is_wanted) {
            match self.find_batch(campaign, party)? {
                Ok(number) => {
                    let asked = request.runs.as_ref().and_then(|it| it.get(&campaign.name));
                    // A run would overshoot the limit on a doubtful network's backlog.
                    let asked = asked.filter(|_| !conduct.waits_for_backlog());
                    let longest = asked.map_or(1, |&it| it.min(room.min(MAX_RUN).into()) as u32);
                    let run = self.find_run(campaign, number, party, longest)?;
                    return self.grant_run(campaign, run, party).map(Ok);
                }
                Err(no_work) => reason = reason.min(no_work),
            }
        }
        Ok(Err(reason))
    }

    /// Refuses those who may not lease, and tells how many more leases the others may hold.
    fn admit(&self, id: VolunteerId, request: &RunRequest) -> Result<u32> {
        if self.store.volunteer(id)?.blocked {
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
        match cap.saturating_sub(self.store.count_leases_of(id)?) {
            0 => Err(Error::TooManyLeases(cap)),
            room => Ok(room),
        }
    }

    fn must_wait_for_auditor(&self, party: Party, conduct: Conduct) -> Result<bool> {
        let limit = self.setup.policy.max_backlog;
        Ok(conduct.is_over_budget()
            || (conduct.waits_for_backlog()
                && self.store.backlog_reaches(party.source(), limit)?))
    }

    fn grant_run(
        &mut self,
        campaign: &Campaign,
        run: RangeInclusive<u32>,
        party: Party,
    ) -> Result<protocol::Lease> {
        let mut lease = self.grant(campaign, *run.start(), party)?;
        for number in run.skip(1) {
            lease.more.push(self.grant(campaign, number, party)?);
        }
        Ok(lease)
    }

    fn grant(&mut self, campaign: &Campaign, number: u32, party: Party) -> Result<protocol::Lease> {
        let term = self.setup.policy.lease_term;
        let nonce = self.rng.random();
        let lease = Lease {
            party,
            nonce,
            issued: self.now,
            expires: self.now + term,
        };
        self.store.save_lease(campaign.key(number), &lease)?;
        let batch = self.settle(campaign.key(number))?;
        let (first, last) = campaign.ids_of(number).into_inner();
        Ok(protocol::Lease {
            id: self.setup.lease_id(
                Ticket {
                    campaign,
                    number,
                    nonce,
                    results_seen: arrival::results_seen(&batch, party),
                },
                party.volunteer,
            ),
            campaign: campaign.name.clone(),
            batch: number,
            first,
            last,
            expires_in: term.as_secs(),
            more: Vec::new(),
        })
    }

    pub fn renew(&mut self, holder: VolunteerId, lease_id: &str) -> Result<Renewal> {
        let ticket = self.setup.ticket(lease_id, holder)?;
        let key = ticket.campaign.key(ticket.number);
        let mut open = self.store.leases_of(key)?.into_iter();
        let mut lease = open
            .find(|lease| lease.nonce == ticket.nonce)
            .ok_or(Error::LeaseOver)?;
        let expires = leasing::renewed_expiry(&lease, self.setup.policy.lease_term, self.now);
        lease.expires = expires.ok_or(Error::LeaseOver)?;
        self.store.save_lease(key, &lease)?;
        Ok(Renewal {
            expires_in: self.now.seconds_until(lease.expires),
        })
    }

    pub fn hand_back(&mut self, holder: VolunteerId, lease_id: &str) -> Result<()> {
        let ticket = self.setup.ticket(lease_id, holder)?;
        self.end_leases(&[(ticket.campaign.key(ticket.number), ticket.nonce)])
    }

    /// Takes each lease as its batch and its nonce, and passes over those that have ended.
    pub(crate) fn end_leases(&mut self, leases: &[(BatchKey, i64)]) -> Result<()> {
        for &(key, nonce) in leases {
            if self.store.end_lease(key, nonce)? {
                self.settle(key)?;
            }
        }
        Ok(())
    }

    pub fn end_leases_of(&mut self, volunteer: VolunteerId) -> Result<()> {
        if self.store.count_leases_of(volunteer)? as usize > SLICE {
            // The clock then ends them in slices.
            return self.store.expire_leases_of(volunteer, self.now);
        }
        let freed = self.store.end_leases_of(volunteer)?;
        freed
            .into_iter()
            .try_for_each(|key| self.settle(key).map(drop))
    }

    /// Ends a slice of the leases that have expired, and makes room on batches that have been full
    /// for long enough. Returns whether more may be left.
    pub(super) fn follow_the_clock(&mut self) -> Result<bool> {
        let expired = self.store.expired_leases(self.now, SLICE as u32)?;
        self.end_leases(&expired)?;
        let roomy = self.store.no_longer_full(self.now, SLICE as u32)?;
        for &key in &roomy {
            self.settle(key)?;
        }
        Ok(expired.len().max(roomy.len()) == SLICE)
    }
}
