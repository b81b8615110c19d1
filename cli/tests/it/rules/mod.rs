//! The rules of trust, one story at a time, and then all at once in the simulation.

mod acceptance;
mod allowances;
mod audits;
mod confirmation;
mod credit;
mod finality;
mod hoarding;
mod jobs;
mod leases;
mod mistakes;
mod neighbours;
mod opinions;
mod over_http;
mod reopening;
mod runs;
mod samples;
mod seals;
mod simulation;
mod squatting;
mod terms;

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use counter_wasm::count::Problem;
use loshu::protocol::Lease;
use loshu::scheduler::{AuditOrder, Policy};
use loshu::trust::evidence::Standing;
use loshu::trust::party::Party;

use crate::support::{World, count, ids_to_count, problem};

fn audit_rate(rate: f64) -> Policy {
    Policy {
        audit_rate: Some(rate),
        ..Policy::default()
    }
}

fn standings(world: &World, batch: u32) -> Vec<Standing> {
    world
        .batch(batch)
        .results
        .iter()
        .map(|result| result.standing)
        .collect()
}

/// What the campaign's units really add up to.
fn true_total(world: &World) -> Option<u128> {
    let campaign = world.campaign();
    let mut tally = problem(&campaign.name).tally();
    let answers = count(&campaign.name, campaign.ids.clone());
    campaign
        .ids
        .clone()
        .zip(answers)
        .for_each(|(id, answer)| tally.add(id, answer));
    tally.total()
}

/// The address of the account with a given number.
type Addresses = fn(u32) -> String;

/// Ways to have many accounts on one network.
const ONE_NETWORK: [Addresses; 3] = [
    |_| "198.51.100.7".into(),
    |number| format!("198.51.100.{}", number % 250),
    |number| format!("2001:db8:bad:{number:x}::1"),
];

/// A volunteer on each of `N` networks that no attacker is on.
fn outsiders<const N: usize>(world: &mut World) -> [Party; N] {
    std::array::from_fn(|network| world.volunteer_at(&format!("203.0.{network}.1")))
}

/// Takes a lease and hands it back, which leaves its ID good for a result.
#[track_caller]
fn lease_and_hand_back(world: &mut World, party: Party) -> Lease {
    let lease = world.lease(party).unwrap();
    world
        .schedule(|s| s.hand_back(party.volunteer, &lease.id))
        .unwrap();
    lease
}

/// The scheduler knows nothing of squares. So where a story needs more batches than a test can
/// count, its auditor takes these answers for the truth.
fn pretend_for(campaign: &str, ids: RangeInclusive<u32>) -> Vec<u64> {
    static PAIRS: LazyLock<Problem> = LazyLock::new(|| problem("order-7"));
    let is_live = |id| campaign != "order-7" || PAIRS.is_live(id);
    ids.map(|id| u64::from(is_live(id)) * u64::from(id))
        .collect()
}

/// [`pretend_for`] a lease of order 7 or 8. With a `twist` other than 0, it is a lie.
fn pretend(lease: &Lease, twist: u64) -> Vec<u64> {
    let answers = pretend_for(&lease.campaign, lease.first..=lease.last).into_iter();
    answers
        .map(|answer| answer + twist * answer.min(1))
        .collect()
}

/// Does the auditor's next count by [`pretend_for`], in the `seconds` that it is said to take.
fn pretend_to_audit(world: &mut World, seconds: fn(&AuditOrder) -> u64) -> Option<AuditOrder> {
    let order = world.next_audit()?;
    let answers = pretend_for(&order.campaign.name, ids_to_count(&order));
    world.pass(seconds(&order));
    world
        .schedule(|s| s.record_audit(order.batch.key, order.scope, &answers))
        .unwrap();
    Some(order)
}

/// Runs that auditor until it is idle, and returns what it counted.
fn pretend_to_audit_all(world: &mut World) -> Vec<AuditOrder> {
    let mut done = Vec::new();
    loop {
        while world.review() {}
        match pretend_to_audit(world, |_| 0) {
            Some(order) => done.push(order),
            None if world.progress().audits_due == 0 => return done,
            None => {}
        }
    }
}

/// Leases a run, sends [`pretend`] answers for all of it in one transaction, and returns it.
fn pretend_to_count(world: &mut World, party: Party, batches: u64, twist: u64) -> Vec<Lease> {
    let run = world.lease_run(party, batches);
    let sent = world.schedule(|s| {
        let mut send = |lease: &Lease| s.submit(party, &lease.id, pretend(lease, twist), None);
        run.iter().try_for_each(|lease| send(lease).map(drop))
    });
    sent.unwrap();
    run
}
