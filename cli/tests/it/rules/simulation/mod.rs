//! A seeded crowd, good and bad, against the real scheduler and store, with a meddling admin, an
//! auditor who lags, and restarts. The liars falsify whole batches, and forgers single units.
//! This module shows that no total or credit is wrong, and `liveness` that attackers cannot hold
//! a campaign up.

mod attacker;
mod books;
mod liveness;
mod member;
mod terms;

use std::collections::HashMap;
use std::ops::Range;

use loshu::error::Error;
use loshu::protocol::{CampaignState, Lease, Standing};
use loshu::scheduler::{AuditOrder, Policy};
use loshu::trust::evidence::Arrival;
use loshu::trust::party::{Party, VolunteerId};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::true_total;
use crate::support::World;
use member::Character::{self, *};
use member::{HOSTILE, Member};

#[test]
fn the_accepted_total_is_the_true_one() {
    simulate(0..16);
}

#[test]
#[ignore = "takes minutes"]
fn on_many_more_seeds() {
    simulate(16..116);
}

#[test]
fn forgers_of_single_units_get_no_total_past_the_seal() {
    let mut broken = 0;
    // Seeds of whole campaigns: one by residues, and two by pairs.
    for seed in [0, 2, 3] {
        println!("seed {seed}");
        let mut simulation = Simulation::new(seed);
        simulation.world.turn_seals_on();
        (0..3).for_each(|_| simulation.let_two_forgers_confirm_a_batch());
        simulation.run();
        simulation.check_the_books();
        broken += simulation.world.broken_seals();
    }
    assert!(broken > 0, "too little happened");
}

struct Simulation {
    world: World,
    rng: StdRng,
    crowd: Vec<Member>,
    once_public: HashMap<u32, Vec<u64>>,
    auditing: Option<AuditOrder>,
    /// How to undo what the admin has done.
    to_undo: Vec<serde_json::Value>,
    /// In this step. Nobody else may withdraw a true total.
    admin_has_acted: bool,
    acknowledged: usize,
}

fn simulate(seeds: Range<u64>) {
    let (mut refuted, mut recounted, mut late) = (0, 0, 0);
    for seed in seeds {
        println!("seed {seed}");
        let mut simulation = Simulation::new(seed);
        simulation.run();
        simulation.check_the_books();
        let world = &simulation.world;
        for batch in (1..=world.campaign().batches()).map(|number| world.batch(number)) {
            refuted += batch
                .results
                .iter()
                .filter(|r| r.standing == Standing::Refuted)
                .count();
            late += batch
                .results
                .iter()
                .filter(|r| r.arrival == Arrival::Late)
                .count();
            recounted += usize::from(batch.recount.is_some());
        }
    }
    assert!(
        refuted.min(recounted).min(late) > 20,
        "too little happened: {refuted} {recounted} {late}"
    );
}

fn policy() -> Policy {
    Policy {
        audit_rate: Some(1.0),
        ..Policy::default()
    }
}

impl Simulation {
    fn new(seed: u64) -> Self {
        let world = match seed % 4 {
            0 => World::new("order-4", None, 5, policy(), seed),
            1 => World::new("order-5", Some(100..=130), 1, policy(), seed),
            _ => World::new("order-5", None, 20, policy(), seed),
        };
        Self::in_world(world, seed)
    }

    fn in_world(world: World, seed: u64) -> Self {
        let mut simulation = Self {
            world,
            rng: StdRng::seed_from_u64(seed),
            crowd: Vec::new(),
            once_public: HashMap::new(),
            auditing: None,
            to_undo: Vec::new(),
            admin_has_acted: false,
            acknowledged: 0,
        };
        simulation.add(
            Honest,
            Party {
                volunteer: VolunteerId::LOCAL,
                network: None,
            },
        );
        for network in 1..=3 {
            let party = simulation.world.volunteer_at(&format!("203.0.{network}.1"));
            simulation.add(Honest, party);
            let party = simulation.world.volunteer_at(&format!("192.0.{network}.1"));
            simulation.add(Veteran, party);
        }
        for character in [
            Flaky, Flaky, Vanishing, Lying, Colluding, Colluding, Colluding, Copying, Copying,
            TwoFaced, TwoFaced, Squatting, Turncoat, Hoarding,
        ] {
            simulation.recruit(character);
        }
        simulation
    }

    fn add(&mut self, character: Character, party: Party) {
        self.crowd.push(Member {
            party,
            character,
            leases: Vec::new(),
            // A veteran is about to send their thousandth result.
            sent: match character {
                Veteran => self.rng.random_range(990..1000),
                _ => 0,
            },
        });
    }

    fn recruit(&mut self, character: Character) {
        let address = match character {
            // Many accounts on few networks.
            TwoFaced | Squatting | Hoarding => {
                format!("2001:db8:{}::9", self.rng.random_range(1..=2))
            }
            _ => format!("203.0.{}.9", self.rng.random_range(1..=8)),
        };
        let party = self.world.volunteer_at(&address);
        self.add(character, party);
    }

    /// Any third result would give them away, so they come before the crowd.
    fn let_two_forgers_confirm_a_batch(&mut self) {
        for _ in 0..2 {
            let address = format!("198.51.{}.9", self.crowd.len());
            let party = self.world.volunteer_at(&address);
            self.add(Forging, party);
            let lease = self.world.lease(party).unwrap();
            let answers = self.crowd.last_mut().unwrap().answer(&lease, None);
            self.world.submit(party, &lease, answers.unwrap());
            self.acknowledged += 1;
        }
    }

    /// Goes on past a first acceptance, since late results and the admin can undo it.
    fn run(&mut self) {
        let true_total = true_total(&self.world);
        for step in 0..50_000 {
            let has_attacks = step < 900;
            let stood = self.world.progress().state() == CampaignState::Accepted;
            match self.rng.random_range(0..100) {
                0 if has_attacks => self.act_as_admin(),
                1 if has_attacks => self.recruit(HOSTILE[step % HOSTILE.len()]),
                2 if step % 4 == 0 => {
                    self.auditing = None;
                    self.world.restart(self.world.policy());
                }
                3..6 => {
                    if let Some(action) = self.to_undo.pop() {
                        self.world.act(action);
                        self.admin_has_acted = true;
                    }
                }
                6..10 => self.world.pass(self.rng.random_range(0..400)),
                10..35 => self.audit(),
                35..45 => self.read_public_answers(),
                _ => self.volunteer(),
            }
            let (total, state) = (self.world.total(), self.world.progress().state());
            assert_ne!(state, CampaignState::FailedCheck, "step {step}");
            let is_withdrawn = stood && state != CampaignState::Accepted;
            assert!(!is_withdrawn || self.admin_has_acted, "step {step}");
            self.admin_has_acted = false;
            if state == CampaignState::Accepted {
                assert_eq!(total, true_total, "step {step}");
                if !has_attacks && self.to_undo.is_empty() {
                    self.world.audit_all();
                    return;
                }
            }
        }
        panic!("never accepted: {:?}", self.world.progress());
    }

    /// Takes a job or finishes one, so that anything can happen in between.
    fn audit(&mut self) {
        self.world.review();
        self.world.seal_some(10);
        self.world.seal_a_term();
        self.check_the_sealed_terms();
        match self.auditing.take() {
            Some(order) => self.world.carry_out(&order),
            None => self.auditing = self.world.next_audit(),
        }
    }

    fn act_as_admin(&mut self) {
        let campaign = self.world.campaign().name.clone();
        let batch = self.rng.random_range(1..=self.world.campaign().batches());
        let Some(result) = self
            .world
            .batch(batch)
            .results
            .choose(&mut self.rng)
            .cloned()
        else {
            return;
        };
        let [action, undo] = *[
            ["audit", "resume"],
            ["recount", "resume"],
            ["reopen", "resume"],
            ["pause", "resume"],
            ["block", "unblock"],
            ["unblock", "resume"],
            ["void-build", "restore-build"],
        ]
        .choose(&mut self.rng)
        .unwrap();
        let (volunteer, build) = (result.party.volunteer.0, result.build);
        let body = |action| {
            json!({"action": action, "campaign": campaign, "batch": batch,
                   "volunteer": volunteer, "build": build})
        };
        self.world.act(body(action));
        self.admin_has_acted = true;
        self.to_undo.push(body(undo));
    }

    fn volunteer(&mut self) {
        let who = self.rng.random_range(0..self.crowd.len());
        let (member, world) = (&mut self.crowd[who], &mut self.world);
        if member.leases.is_empty() || !self.rng.random_bool(member.eagerness()) {
            let batches = member.run_length(&mut self.rng);
            match world.try_lease(member.party, batches) {
                Ok(Ok(run)) => {
                    for lease in Lease::into_run(run) {
                        if member.hands_back(&lease) {
                            let holder = member.party.volunteer;
                            world.schedule(|s| s.hand_back(holder, &lease.id)).unwrap();
                        }
                        member.leases.push(lease);
                    }
                }
                Ok(Err(_)) => {}
                Err(error) => assert_eq!(error, Error::Blocked),
            }
            return;
        }
        let lease = member.leases.remove(0);
        let Some(answers) = member.answer(&lease, self.once_public.get(&lease.batch)) else {
            return member.leases.push(lease);
        };
        let build = Some(format!("build-{}", who % 3));
        let mut send = || {
            world.schedule(|s| s.submit(member.party, &lease.id, answers.clone(), build.clone()))
        };
        match send() {
            Ok(_) => self.acknowledged += 1,
            Err(error) => return assert!(matches!(error, Error::Conflict(_)), "{error}"),
        }
        if member.character == Flaky {
            send().unwrap();
        }
    }

    fn read_public_answers(&mut self) {
        let campaign = self.world.campaign();
        let public = self
            .world
            .report(|reports| reports.public_answers(campaign, 1..=u32::MAX));
        let public = public.unwrap_or_default();
        for batch in public.chunk_by(|a, b| campaign.batch_of(a.0) == campaign.batch_of(b.0)) {
            let answers = batch.iter().map(|&(_, answer)| answer).collect();
            self.once_public
                .insert(campaign.batch_of(batch[0].0).unwrap(), answers);
        }
    }
}
