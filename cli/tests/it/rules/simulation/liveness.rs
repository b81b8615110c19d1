//! Whatever a fifth of the networks do, the honest rest finishes in at most twice the steps that it
//! needs alone, and keeps the credit for every right result.
//!
//! The times are about those of order 7. A step is the 16 seconds in which a browser counts a
//! batch. The auditor needs 2 seconds for a unit, twice that if it counts it again, and 3 for a recount.

use std::ops::Range;
use std::time::Duration;

use loshu::protocol::{CampaignState, Lease, Standing};
use loshu::scheduler::AuditOrder;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Arrival;
use loshu::trust::party::Party;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::attacker::{Attacker, TACTICS, Tactic};
use crate::rules::{audit_rate, pretend, pretend_for, pretend_to_audit};
use crate::support::World;

const STEP_SECONDS: u64 = 16;
const RESULTS_TO_A_SLIP: u32 = 1000;

#[derive(Clone, Copy)]
struct Scene {
    veterans: u32,
    hostile_networks: u32,
    batches: u32,
    /// The batches that a veteran asks for at once.
    run: u64,
    audit_rate: f64,
}

/// No seal stands behind these campaigns, so only an audit of every batch finds every forgery.
const CROWD: Scene = Scene {
    veterans: 12,
    hostile_networks: 3,
    batches: 200,
    run: 4,
    audit_rate: 1.0,
};

#[test]
fn no_one_tactic_doubles_a_campaign() {
    each_tactic(0);
}

#[test]
fn no_mix_of_tactics_doubles_a_campaign() {
    mix(0..2);
}

#[test]
fn veterans_who_slip_again_and_again_beside_a_hoarder_lose_only_those_results() {
    let scene = Scene {
        veterans: 3,
        hostile_networks: 1,
        batches: 3200,
        run: 32,
        audit_rate: 1.0 / 64.0,
    };
    let (_, veterans) = simulate(scene, 1, |_| Tactic::Hoard);
    assert!(veterans.iter().all(|veteran| veteran.slips >= 2));
}

#[test]
#[ignore = "takes minutes"]
fn on_many_more_seeds() {
    mix(2..12);
    (1..4).for_each(each_tactic);
}

fn each_tactic(seed: u64) {
    let alone = steps_alone(seed);
    for tactic in TACTICS {
        check(seed, alone, &format!("{tactic:?}"), |_| tactic);
    }
}

fn mix(seeds: Range<u64>) {
    for seed in seeds {
        let any = |rng: &mut StdRng| *TACTICS.choose(rng).unwrap();
        check(seed, steps_alone(seed), "a mix", any);
    }
}

fn steps_alone(seed: u64) -> u32 {
    let scene = Scene {
        hostile_networks: 0,
        ..CROWD
    };
    simulate(scene, seed, |_| unreachable!()).0
}

fn check(seed: u64, alone: u32, name: &str, tactic: impl Fn(&mut StdRng) -> Tactic) {
    let (attacked, _) = simulate(CROWD, seed, tactic);
    println!("seed {seed}, {name}: {attacked} steps against {alone}");
    assert!(attacked <= 2 * alone);
}

fn seconds_for(order: &AuditOrder) -> u64 {
    let (Scope::Disputed(unit) | Scope::Spot(unit)) = order.scope else {
        return 3;
    };
    let right = pretend_for(&order.campaign.name, unit.0..=unit.0)[0];
    2 + 2 * u64::from(order.batch.needs_second_count(unit, right))
}

/// An honest volunteer with a long past, whose machine spoils one result in 1,000.
struct Veteran {
    party: Party,
    sent: u32,
    slips: u32,
    run: Vec<Lease>,
    /// The step in which the run's job ends.
    done_at: u32,
}

/// How many steps pass until a campaign is accepted. Its answers are public for even seeds, and
/// private for odd ones. Each attacker may change its tactic now and then.
fn simulate(
    scene: Scene,
    seed: u64,
    tactic: impl Fn(&mut StdRng) -> Tactic,
) -> (u32, Vec<Veteran>) {
    let (name, batches) = (["order-7", "order-8"][seed as usize % 2], scene.batches);
    let policy = audit_rate(scene.audit_rate);
    let mut world = World::new(name, Some(1..=10 * batches), 10, policy, seed);
    let mut rng = StdRng::seed_from_u64(seed);
    let veteran = |number| Veteran {
        party: world.volunteer_at(&format!("203.0.{number}.1")),
        // So that some slip even in a short campaign.
        sent: RESULTS_TO_A_SLIP - 1 - 10 * number,
        slips: 0,
        run: Vec::new(),
        done_at: 0,
    };
    let mut veterans: Vec<_> = (0..scene.veterans).map(veteran).collect();
    let attacker = |number| {
        let network = world.volunteer_at(&format!("2001:db8:{number}::1")).network;
        (Attacker::new(network, 200), tactic(&mut rng))
    };
    let mut attackers: Vec<_> = (0..scene.hostile_networks).map(attacker).collect();
    let (mut is_late, mut step_ends) = (false, world.now);
    for step in 1..batches {
        is_late |= world.progress().confirmed > batches * 9 / 10;
        // Attackers have four turns while a veteran counts one run.
        if u64::from(step - 1).is_multiple_of(scene.run / CROWD.run) {
            for (attacker, current) in &mut attackers {
                if rng.random_bool(0.05) {
                    *current = tactic(&mut rng);
                }
                let turn = world.schedule(|s| attacker.step(s, *current, is_late));
                turn.unwrap();
            }
        }
        volunteer(&mut world, &mut veterans, scene.run, step);

        step_ends = step_ends + Duration::from_secs(STEP_SECONDS);
        while world.review() {}
        while world.now < step_ends {
            if pretend_to_audit(&mut world, seconds_for).is_none() {
                world.now = step_ends;
            }
        }
        world.total();
        if world.progress().state() == CampaignState::Accepted {
            check_the_books(&world, &veterans);
            return (step, veterans);
        }
    }
    panic!("never accepted: {:?}", world.progress());
}

/// Each whose job has ended sends its results, and asks for another run.
fn volunteer(world: &mut World, veterans: &mut [Veteran], run: u64, step: u32) {
    let request = world.request(run);
    let done = world.schedule(|scheduler| {
        for it in veterans.iter_mut().filter(|it| it.done_at <= step) {
            for lease in it.run.drain(..) {
                it.sent += 1;
                let slips = it.sent.is_multiple_of(RESULTS_TO_A_SLIP);
                it.slips += u32::from(slips);
                // Unlike any attacker's, or any other veteran's.
                let twist = u64::from(slips) * (1_000_000 + it.party.volunteer.0 as u64);
                scheduler.submit(it.party, &lease.id, pretend(&lease, twist), None)?;
            }
            // A block would be an error here.
            let offer = scheduler.lease_run(it.party, &request)?;
            it.run = offer.map(Lease::into_run).unwrap_or_default();
            it.done_at = step + it.run.len() as u32;
        }
        Ok(())
    });
    done.unwrap();
}

fn check_the_books(world: &World, veterans: &[Veteran]) {
    let campaign = world.campaign();
    let mut owed = vec![0; veterans.len()];
    for number in 1..=campaign.batches() {
        let batch = world.batch(number);
        let right = pretend_for(&campaign.name, batch.ids.clone());
        assert_eq!(batch.confirmed_answers(), Some(&right[..]));
        for result in &batch.results {
            let is_right = result.answers == right;
            assert!(is_right || result.standing != Standing::Credited);
            let sender = veterans.iter().position(|it| it.party == result.party);
            if let Some(sender) = sender.filter(|_| is_right && result.arrival == Arrival::InTime) {
                owed[sender] += campaign.credit_for(number);
            }
        }
    }
    for (veteran, owed) in veterans.iter().zip(owed) {
        let account = world.account(veteran.party);
        assert_eq!((account.blocked, account.ledger.credit), (false, owed));
    }
}
