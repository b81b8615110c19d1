//! Leases cost nothing, so holding them must cost others nothing either.

use loshu::protocol::Lease;
use loshu::trust::party::Party;

use super::{audit_rate, outsiders, pretend, pretend_to_count};
use crate::support::World;

/// As many as order 7 has.
const BATCHES: u32 = 3269;
/// Starting a job of order 7 costs as much as counting so many batches.
const COST_OF_A_JOB: usize = 3;

/// What a hoarder does with a lease.
enum Move {
    Keep,
    HandBack,
    SendJunk,
}

type Plan = fn(network: usize, batch: u32) -> Move;

const EVERY_FIFTH: Plan = |_, batch| hand_back_if(batch.is_multiple_of(5));

fn hand_back_if(condition: bool) -> Move {
    if condition {
        Move::HandBack
    } else {
        Move::Keep
    }
}

/// Takes up to so many runs under a new account, and only then plays each lease.
fn hoard_runs(world: &mut World, network: usize, runs: usize, plan: Plan) {
    let party = world.volunteer_at(&format!("198.51.{network}.7"));
    let request = world.request(64);
    let played = world.schedule(|scheduler| {
        let offers = (0..runs).map_while(|_| scheduler.lease_run(party, &request).ok()?.ok());
        for lease in offers.flat_map(Lease::into_run).collect::<Vec<_>>() {
            match plan(network, lease.batch) {
                Move::Keep => {}
                Move::HandBack => scheduler.hand_back(party.volunteer, &lease.id)?,
                Move::SendJunk => {
                    let junk = pretend(&lease, 1 + network as u64);
                    scheduler.submit(party, &lease.id, junk, None)?;
                }
            }
        }
        Ok(())
    });
    played.unwrap();
}

/// What five volunteers spend on the campaign, in batches, asking for runs of 32.
fn honest_cost(networks: usize, plan: Plan) -> usize {
    let mut world = World::new("order-7", Some(1..=4 * BATCHES), 4, audit_rate(0.0), 1);
    let mut crowd: [(Party, Vec<Lease>); 5] = outsiders(&mut world).map(|it| (it, Vec::new()));
    let (request, mut cost, mut runs) = (world.request(32), 0, BATCHES as usize);
    while world.progress().confirmed < BATCHES {
        (0..networks).for_each(|network| hoard_runs(&mut world, network, runs, plan));
        runs = 2;
        let round = world.schedule(|scheduler| {
            for (party, run) in &mut crowd {
                for lease in run.drain(..) {
                    scheduler.submit(*party, &lease.id, pretend(&lease, 0), None)?;
                }
                if let Ok(lease) = scheduler.lease_run(*party, &request)? {
                    *run = lease.into_run();
                    cost += COST_OF_A_JOB + run.len();
                }
            }
            Ok(())
        });
        round.unwrap();
        world.pass(2);
    }
    cost
}

fn check(plans: &[(&str, Plan)]) {
    let alone = honest_cost(0, EVERY_FIFTH);
    for (name, plan) in plans {
        for networks in 1..=3 {
            let ratio = honest_cost(networks, *plan) as f64 / alone as f64;
            println!("{name}, {networks} networks: {ratio:.2} times {alone}");
            assert!(ratio <= 1.3);
        }
    }
}

#[test]
fn networks_that_lease_everything_and_hand_back_every_fifth_batch_add_little_to_honest_counting() {
    check(&[("every fifth", EVERY_FIFTH)]);
}

#[test]
#[ignore = "takes a minute"]
fn nor_do_other_patterns() {
    check(&[
        ("none", |_, _| Move::Keep),
        ("every other", |_, batch| hand_back_if(batch % 2 == 0)),
        ("every 11th", |_, batch| hand_back_if(batch % 11 == 0)),
        ("every 40th", |_, batch| hand_back_if(batch % 40 == 0)),
        ("each its own fifth", |network, batch| {
            hand_back_if(batch as usize % 5 == network)
        }),
        ("junk on every fifth", |_, batch| match batch % 5 {
            0 => Move::SendJunk,
            _ => Move::Keep,
        }),
        ("junk on the rest", |_, batch| match batch % 5 {
            0 => Move::HandBack,
            _ => Move::SendJunk,
        }),
    ]);
}

#[test]
fn a_hoarder_s_neighbour_gets_whole_runs_and_their_credit() {
    let keep_all: Plan = |_, _| Move::Keep;
    for plan in [keep_all, EVERY_FIFTH] {
        let mut world = World::new("order-7", Some(1..=4 * BATCHES), 4, audit_rate(0.0), 1);
        hoard_runs(&mut world, 0, BATCHES as usize, plan);
        let (neighbour, [ada]) = (world.volunteer_at("198.51.0.8"), outsiders(&mut world));
        let mut batches = 0;
        for _ in 0..10 {
            batches += pretend_to_count(&mut world, neighbour, 32, 0).len();
            pretend_to_count(&mut world, ada, 32, 0);
        }
        assert!(batches >= 280, "{batches} batches in ten runs");
        assert_eq!(world.credit(neighbour), 4 * batches as i64);
    }
}

#[test]
fn a_large_machine_that_sends_results_keeps_its_leases_from_a_neighbour() {
    let mut world = World::new("order-7", Some(1..=4 * 400), 4, audit_rate(0.0), 1);
    let [large, small] = ["198.51.0.7", "198.51.0.8"].map(|at| world.volunteer_at(at));
    let first = world.lease_run(large, 64).remove(0);
    while !world.lease_run(large, 64).is_empty() {}
    world.submit(large, &first, pretend(&first, 0));
    world.pass(59);
    assert!(world.lease_run(small, 32).is_empty());
    world.pass(1);
    assert_eq!(world.lease_run(small, 32).len(), 32);
}

/// The bytes that a status and a pace read from the database, on a new connection.
#[cfg(target_os = "linux")]
fn bytes_read_by_a_status(world: &mut World) -> u64 {
    let bytes_read = || -> u64 {
        let counters = std::fs::read_to_string("/proc/thread-self/io").unwrap();
        counters.split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    world.restart(audit_rate(0.0));
    let before = bytes_read();
    let asked = world.report(|it| Ok((it.campaigns()?, it.pace("order-8", None)?)));
    asked.unwrap();
    bytes_read() - before
}

#[cfg(target_os = "linux")]
#[test]
fn a_status_reads_no_more_for_thousands_of_leases_than_for_a_hundred() {
    let mut world = World::new("order-8", None, 1, audit_rate(0.0), 1);
    hoard_runs(&mut world, 0, 2, |_, _| Move::Keep);
    let few = bytes_read_by_a_status(&mut world);
    for _ in 0..3 {
        hoard_runs(&mut world, 0, 64, |_, _| Move::Keep);
    }
    let many = bytes_read_by_a_status(&mut world);
    assert!(few > 0 && many <= 2 * few, "{many} bytes against {few}");
}

#[test]
fn the_status_counts_each_holder_once_through_renewals_results_and_expiry() {
    let mut world = World::new("order-8", None, 1, audit_rate(0.0), 1);
    let holders = |world: &World| {
        let both = world.report(|it| Ok((it.campaign("order-8")?, it.pace("order-8", None)?)));
        let (status, pace) = both.unwrap();
        (status.active_volunteers, pace.counting_now)
    };
    let [ada, bob] = outsiders(&mut world);
    let (run, single) = (world.lease_run(ada, 3), world.lease(bob).unwrap());
    world.submit(ada, &run[0], vec![1]);
    world
        .schedule(|s| s.renew(bob.volunteer, &single.id))
        .unwrap();
    assert_eq!(holders(&world), (2, 2));
    world.submit(bob, &single, vec![1]);
    assert_eq!(holders(&world), (1, 2));
    world.pass(600);
    world.review();
    assert_eq!(holders(&world), (0, 0));
}
