//! One hostile network with any number of accounts. It sends requests far faster than a volunteer
//! does, but really counts no more than one batch in a step.

use loshu::error::Result;
use loshu::protocol::action::Action;
use loshu::protocol::{Lease, RunRequest, SignUp};
use loshu::scheduler::Scheduler;
use loshu::trust::network::Network;
use loshu::trust::party::{Party, VolunteerId};

use crate::rules::pretend;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tactic {
    /// Sends nonsense, each time from a new account.
    Junk,
    /// Takes each batch twice, and contradicts itself.
    ArgueWithItself,
    /// Sends the same lies as the other hostile networks, each time from a new account.
    Forge,
    /// Does one honest batch with each account, and forges with it once that has been credited.
    ForgeWhenCredited,
    /// Takes all the leases that it can, and swaps them for new ones before they run out.
    Squat,
    /// Collects the IDs of leases, and at the end contradicts one confirmed batch after another.
    DissentLate,
    /// Takes every batch in the longest runs, counts nothing, and hands every fifth back.
    Hoard,
    /// Works honestly with one account, and gets itself blocked at the end.
    Betray,
    /// The same with many accounts, one after another.
    BetrayByTurns,
}

pub const TACTICS: [Tactic; 9] = [
    Tactic::Junk,
    Tactic::ArgueWithItself,
    Tactic::Forge,
    Tactic::ForgeWhenCredited,
    Tactic::Squat,
    Tactic::DissentLate,
    Tactic::Hoard,
    Tactic::Betray,
    Tactic::BetrayByTurns,
];

pub struct Attacker {
    network: Option<Network>,
    /// Those that have done honest work.
    accounts: Vec<Party>,
    kept: Vec<(Party, Lease)>,
    /// How many leases it asks for in a step.
    burst: usize,
}

/// The scheduler as an attacker sees it. It ignores refusals.
struct Api<'a, 'b> {
    scheduler: &'a mut Scheduler<'b>,
    network: Option<Network>,
}

impl Api<'_, '_> {
    fn sign_up(&mut self) -> Result<Party> {
        Ok(Party {
            volunteer: VolunteerId(self.scheduler.sign_up(SignUp::default())?.id),
            network: self.network,
        })
    }

    fn lease_run(&mut self, party: Party, batches: u64) -> Vec<Lease> {
        let name = &self.scheduler.setup.campaigns()[0].name;
        let request = RunRequest {
            campaigns: Some(vec![name.clone()]),
            build: None,
            runs: Some([(name.clone(), batches)].into()),
        };
        let offer = self.scheduler.lease_run(party, &request);
        offer
            .ok()
            .and_then(|it| it.ok())
            .map(Lease::into_run)
            .unwrap_or_default()
    }

    fn lease(&mut self, party: Party) -> Option<Lease> {
        self.lease_run(party, 1).pop()
    }

    fn send(&mut self, party: Party, lease: &Lease, twist: u64) {
        let answers = pretend(lease, twist);
        let _ = self.scheduler.submit(party, &lease.id, answers, None);
    }

    fn work(&mut self, party: Party, twist: u64) -> bool {
        let lease = self.lease(party);
        lease.map(|lease| self.send(party, &lease, twist)).is_some()
    }

    fn hand_back(&mut self, party: Party, lease: &Lease) -> Result<()> {
        self.scheduler.hand_back(party.volunteer, &lease.id)
    }
}

impl Attacker {
    pub fn new(network: Option<Network>, burst: usize) -> Self {
        Self {
            network,
            accounts: Vec::new(),
            kept: Vec::new(),
            burst,
        }
    }

    pub fn step(&mut self, scheduler: &mut Scheduler, tactic: Tactic, is_late: bool) -> Result<()> {
        let network = self.network;
        let api = &mut Api { scheduler, network };
        match tactic {
            Tactic::Junk | Tactic::Forge | Tactic::ArgueWithItself => self.flood(api, tactic),
            Tactic::ForgeWhenCredited => self.forge_when_credited(api),
            Tactic::Squat => self.squat(api),
            Tactic::Hoard => self.hoard_runs(api),
            Tactic::DissentLate if is_late => {
                if let Some((party, lease)) = self.kept.pop() {
                    api.send(party, &lease, party.volunteer.0 as u64);
                }
                Ok(())
            }
            Tactic::DissentLate => self.collect_leases(api, self.burst / 4),
            Tactic::Betray => self.betray(api, 1, is_late),
            Tactic::BetrayByTurns => self.betray(api, 8, is_late),
        }
    }

    fn flood(&mut self, api: &mut Api, tactic: Tactic) -> Result<()> {
        for _ in 0..self.burst {
            let party = api.sign_up()?;
            let own_twist = 1 + party.volunteer.0 as u64;
            let Some(lease) = api.lease(party) else {
                break;
            };
            if tactic == Tactic::ArgueWithItself {
                api.hand_back(party, &lease)?;
                api.work(party, own_twist + 1);
            }
            api.send(
                party,
                &lease,
                if tactic == Tactic::Forge {
                    1
                } else {
                    own_twist
                },
            );
        }
        Ok(())
    }

    fn forge_when_credited(&mut self, api: &mut Api) -> Result<()> {
        for &party in &self.accounts {
            if api
                .scheduler
                .store
                .volunteer(party.volunteer)?
                .ledger
                .credit
                > 0
            {
                (0..self.burst).all(|_| api.work(party, 1));
            }
        }
        let recruit = api.sign_up()?;
        if api.work(recruit, 0) {
            self.accounts.push(recruit);
        }
        Ok(())
    }

    fn squat(&mut self, api: &mut Api) -> Result<()> {
        let stale = self.kept.len().min(self.burst / 8);
        for (party, lease) in self.kept.drain(..stale) {
            api.hand_back(party, &lease)?;
        }
        self.collect_leases(api, self.burst)
    }

    fn collect_leases(&mut self, api: &mut Api, leases: usize) -> Result<()> {
        for _ in 0..leases {
            let party = api.sign_up()?;
            let Some(lease) = api.lease(party) else {
                break;
            };
            self.kept.push((party, lease));
        }
        Ok(())
    }

    fn hoard_runs(&mut self, api: &mut Api) -> Result<()> {
        let party = api.sign_up()?;
        let runs = (0..self.burst.div_ceil(32)).flat_map(|_| api.lease_run(party, 64));
        let leases: Vec<_> = runs.collect();
        let mut fifths = leases.iter().filter(|lease| lease.batch.is_multiple_of(5));
        fifths.try_for_each(|lease| api.hand_back(party, lease))
    }

    /// At the end each account forges. It needs luck to meet an accomplice and be caught as a false
    /// witness, so the admin blocks it, which voids as much.
    fn betray(&mut self, api: &mut Api, accounts: usize, is_late: bool) -> Result<()> {
        if is_late {
            if let Some(party) = self.accounts.pop() {
                api.work(party, 1);
                let volunteer = party.volunteer.0;
                api.scheduler.act(&Action::Block { volunteer })?;
            }
            return Ok(());
        }
        if self.accounts.len() < accounts {
            self.accounts.push(api.sign_up()?);
        }
        self.accounts.rotate_left(1);
        api.work(self.accounts[0], 0);
        Ok(())
    }
}
