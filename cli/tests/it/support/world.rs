//! The real scheduler and store, without HTTP or threads. The test is the clock and the auditor.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use loshu::campaign::Campaign;
use loshu::error::Result;
use loshu::numbers::BatchNumber;
use loshu::protocol::action::Action;
use loshu::protocol::{Lease, RunRequest, SignUp, Standing};
use loshu::report::{Memos, Reports};
use loshu::results::term_files::TermSeal;
use loshu::scheduler::{AuditOrder, Offer, Plan, Policy, Scheduler, Setup, add_up};
use loshu::store::{DatabaseFile, LogFilter, Page, Store, Volunteer};
use loshu::time::Time;
use loshu::trust::acceptance::Progress;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Batch;
use loshu::trust::party::{Party, VolunteerId};
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::{count, run, truth};
use crate::program::Shell;

pub struct World {
    pub shell: Arc<Shell>,
    pub now: Time,
    store: Store,
    setup: Setup,
    rng: StdRng,
    seals: bool,
}

impl World {
    pub fn new(
        campaign: &str,
        ids: Option<RangeInclusive<u32>>,
        batch_size: u32,
        policy: Policy,
        seed: u64,
    ) -> Self {
        let shell = Arc::new(Shell::new());
        let mut rng = StdRng::seed_from_u64(seed);
        let plan = Plan::new(campaign, ids, Some(batch_size)).unwrap();
        let (store, setup) = open(&shell, plan, policy, &mut rng);
        Self {
            shell,
            now: Time(1_800_000_000_000),
            store,
            setup,
            rng,
            seals: false,
        }
    }

    /// The first `batches` batches of 10 of order 5.
    pub fn small(batches: u32, policy: Policy) -> Self {
        Self::new("order-5", Some(1..=10 * batches), 10, policy, 1)
    }

    pub fn policy(&self) -> Policy {
        self.setup.policy
    }

    pub fn restart(&mut self, policy: Policy) {
        let plan = Plan::new(&self.campaign().name, None, None).unwrap();
        let (store, setup) = open(&self.shell, plan, policy, &mut self.rng);
        self.store = store;
        self.setup = if self.seals {
            setup.with_seals()
        } else {
            setup
        };
    }

    /// Restarts as a server that seals its totals. The test then has to count the seals.
    pub fn turn_seals_on(&mut self) {
        self.seals = true;
        self.restart(self.setup.policy);
    }

    /// Counts up to this many units of the seal, and returns whether there were any.
    pub fn seal_some(&mut self, units: u32) -> bool {
        let Some(attempt) = self.schedule(|scheduler| scheduler.tend_seals()).unwrap() else {
            return false;
        };
        let (first, last) = attempt.seal.uncounted().into_inner();
        let problem = attempt.seal.problem();
        let answers = run(&problem, first..=last.min(first + units - 1));
        self.schedule(|scheduler| scheduler.extend_seal(attempt, &answers))
            .unwrap();
        true
    }

    /// Seals the first term that waits for a seal, if there is one.
    pub fn seal_a_term(&mut self) {
        let Some(next) = self.setup.unsealed_terms(&self.store, 1).unwrap().pop() else {
            return;
        };
        let terms = next.campaign.subject.as_problem().terms().unwrap();
        let prime = terms.draw_prime(&mut self.rng);
        let (problem, ids) = terms.seal(next.term, prime).unwrap();
        let seal = TermSeal::new(next.term, next.value, prime, &run(&problem, ids));
        self.schedule(|scheduler| scheduler.take_term_seal(&next.campaign, seal))
            .unwrap();
    }

    /// How many seals have broken.
    pub fn broken_seals(&self) -> usize {
        let all = Page {
            offset: 0,
            limit: u32::MAX,
        };
        let log = self.store.log_entries(LogFilter::All, all).unwrap();
        log.iter()
            .filter(|entry| entry.action == "break-seal")
            .count()
    }

    pub fn pass(&mut self, seconds: u64) {
        self.now = self.now + Duration::from_secs(seconds);
    }

    /// Runs `work` in a transaction.
    pub fn schedule<T>(&mut self, work: impl FnOnce(&mut Scheduler) -> Result<T>) -> Result<T> {
        let Self {
            setup,
            store,
            now,
            rng,
            ..
        } = self;
        store.transaction(|| {
            work(&mut Scheduler {
                setup,
                store,
                now: *now,
                rng,
            })
        })
    }

    pub fn report<T>(&self, read: impl FnOnce(&Reports) -> Result<T>) -> Result<T> {
        read(&Reports {
            setup: &self.setup,
            store: &self.store,
            now: self.now,
            memos: &Memos::default(),
        })
    }

    pub fn campaign(&self) -> &Campaign {
        &self.setup.campaigns()[0]
    }

    pub fn progress(&self) -> Progress {
        self.store.progress(self.campaign()).unwrap()
    }

    pub fn batch(&self, number: u32) -> Batch {
        self.store
            .load_batch(self.campaign(), BatchNumber(number))
            .unwrap()
    }

    pub fn account(&self, party: Party) -> Volunteer {
        self.store.volunteer(party.volunteer).unwrap()
    }

    pub fn credit(&self, party: Party) -> i64 {
        self.account(party).ledger.credit
    }

    /// New volunteers at a private address.
    pub fn volunteers<const N: usize>(&mut self) -> [Party; N] {
        [(); N].map(|()| self.volunteer_at("127.0.0.1"))
    }

    pub fn volunteer_at(&mut self, address: &str) -> Party {
        let identity = self.schedule(|scheduler| scheduler.sign_up(SignUp::default()));
        Party {
            volunteer: VolunteerId(identity.unwrap().id),
            network: self.setup.network_of(address.parse().unwrap()),
        }
    }

    /// What a real client sends for a run of up to so many batches.
    pub fn request(&self, batches: u64) -> RunRequest {
        let name = &self.campaign().name;
        RunRequest {
            campaigns: Some(vec![name.clone()]),
            build: None,
            runs: Some([(name.clone(), batches)].into()),
        }
    }

    pub fn try_lease(&mut self, party: Party, batches: u64) -> Result<Offer> {
        let request = self.request(batches);
        self.schedule(|scheduler| scheduler.lease_run(party, &request))
    }

    /// Empty if there is no work.
    #[track_caller]
    pub fn lease_run(&mut self, party: Party, batches: u64) -> Vec<Lease> {
        let offer = self.try_lease(party, batches).unwrap();
        offer.map(Lease::into_run).unwrap_or_default()
    }

    #[track_caller]
    pub fn lease(&mut self, party: Party) -> Offer {
        self.try_lease(party, 1).unwrap()
    }

    /// Each volunteer has a build of their own, named `build-ID`.
    #[track_caller]
    pub fn submit(&mut self, party: Party, lease: &Lease, answers: Vec<u64>) -> Standing {
        let build = Some(format!("build-{}", party.volunteer.0));
        self.schedule(|scheduler| scheduler.submit(party, &lease.id, answers, build))
            .unwrap()
    }

    /// Leases a batch, sends what `count` makes of it, and returns its number.
    #[track_caller]
    pub fn work(&mut self, party: Party, count: impl Fn(&Lease) -> Vec<u64>) -> u32 {
        let lease = self.lease(party).unwrap();
        self.submit(party, &lease, count(&lease));
        lease.batch
    }

    /// Has each in turn count honestly all that they are given.
    pub fn finish(&mut self, parties: &[Party]) {
        for &party in parties {
            while let Ok(lease) = self.lease(party) {
                self.submit(party, &lease, truth(&lease));
            }
        }
    }

    #[track_caller]
    pub fn act(&mut self, action: serde_json::Value) {
        let action: Action = serde_json::from_value(action).unwrap();
        self.schedule(|scheduler| scheduler.act(&action)).unwrap();
    }

    pub fn next_audit(&mut self) -> Option<AuditOrder> {
        self.schedule(|scheduler| scheduler.next_audit()).unwrap()
    }

    pub fn carry_out(&mut self, order: &AuditOrder) {
        let answers = count(&order.campaign.name, ids_to_count(order));
        self.schedule(|scheduler| scheduler.record_audit(order.batch.key, order.scope, &answers))
            .unwrap();
    }

    /// Does the auditor's next count, and returns its batch and scope.
    pub fn audit(&mut self) -> Option<(u32, Scope)> {
        let order = self.next_audit()?;
        self.carry_out(&order);
        Some((order.batch.key.number, order.scope))
    }

    pub fn audit_all(&mut self) {
        while self.review() || self.audit().is_some() || self.progress().audits_due > 0 {}
    }

    pub fn review(&mut self) -> bool {
        self.schedule(|scheduler| scheduler.review_some()).unwrap()
    }

    /// Adds the campaign up if it is ready, and returns the total that the public sees.
    pub fn total(&mut self) -> Option<u128> {
        let campaign = self.campaign().clone();
        if let Some(sum) = add_up(&self.store, &campaign).unwrap() {
            self.schedule(|scheduler| scheduler.conclude(&campaign, sum))
                .unwrap();
        }
        let status = self.report(|reports| reports.campaign(&campaign.name));
        status.unwrap().total.map(|total| total.parse().unwrap())
    }
}

pub fn ids_to_count(order: &AuditOrder) -> RangeInclusive<u32> {
    match order.scope {
        Scope::Disputed(unit) | Scope::Spot(unit) => unit.0..=unit.0,
        _ => order.batch.ids.clone(),
    }
}

fn open(shell: &Shell, plan: Plan, policy: Policy, rng: &mut StdRng) -> (Store, Setup) {
    let (file, _lock) = DatabaseFile::claim(&shell.path("loshu.db")).unwrap();
    let store = file.writer().unwrap();
    let setup = Setup::open(&store, vec![plan], policy, rng).unwrap();
    (store, setup)
}
