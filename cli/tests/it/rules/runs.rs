//! Consecutive batches go out together, for first results and for second ones.

use std::ops::RangeInclusive;

use loshu::error::Error;
use loshu::protocol::Lease;
use loshu::scheduler::Policy;
use loshu::trust::party::{Party, VolunteerId};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::{audit_rate, outsiders, true_total};
use crate::support::{Server, World, lie, truth};

const LOCAL: Party = Party {
    volunteer: VolunteerId::LOCAL,
    network: None,
};

#[track_caller]
fn numbers(run: &[Lease]) -> RangeInclusive<u32> {
    assert!(run.windows(2).all(|two| two[0].last + 1 == two[1].first));
    run[0].batch..=run[run.len() - 1].batch
}

fn send(world: &mut World, party: Party, run: &[Lease]) {
    for lease in run {
        world.submit(party, lease, truth(lease));
    }
}

/// 231 batches.
fn long_campaign() -> World {
    World::new("order-5", None, 2, audit_rate(0.0), 1)
}

#[test]
fn a_second_run_is_long_however_the_first_results_come_in() {
    let mut world = long_campaign();
    let [ada, bob, cy] = world.volunteers();
    let first = world.lease_run(ada, 8);
    assert_eq!(numbers(&first), 1..=8);
    send(&mut world, ada, &first[3..4]);
    let second = world.lease_run(bob, 10);
    assert_eq!(numbers(&second), 1..=10);
    assert_eq!(numbers(&world.lease_run(cy, 5)), 9..=13);
    send(&mut world, ada, &first);
    send(&mut world, bob, &second);
    assert_eq!([ada, bob].map(|party| world.credit(party)), [16, 16]);
}

#[test]
fn single_results_and_abandoned_leases_go_out_again_as_one_run() {
    let mut world = long_campaign();
    let [ada, bob, cy] = world.volunteers();
    world.lease_run(bob, 6);
    for _ in 0..4 {
        world.work(ada, truth);
    }
    world.pass(600);
    assert_eq!(numbers(&world.lease_run(cy, 12)), 1..=12);
}

#[test]
fn a_run_stops_at_a_batch_of_ones_own_network() {
    let mut world = long_campaign();
    let [ada, bob] = ["203.0.113.1", "203.0.113.2"].map(|at| world.volunteer_at(at));
    let abandoned = world.lease_run(ada, 4);
    world.submit(ada, &abandoned[2], truth(&abandoned[2]));
    world.pass(600);
    assert_eq!(numbers(&world.lease_run(bob, 8)), 1..=2);
    assert_eq!(numbers(&world.lease_run(bob, 8)), 4..=11);
}

#[test]
fn a_dispute_does_not_draw_its_neighbours_into_a_third_count() {
    let mut world = long_campaign();
    let [ada, bob, cy] = world.volunteers();
    let (first, second) = (world.lease_run(ada, 32), world.lease_run(bob, 32));
    let differs = |lease: &&Lease| (8..28).contains(&lease.batch) && lie(lease, 1) != truth(lease);
    let disputed = second.iter().find(differs).unwrap();
    send(&mut world, ada, &first);
    world.submit(bob, disputed, lie(disputed, 1));
    assert_eq!(world.lease_run(cy, 8).len(), 1);
}

#[test]
fn the_last_batches_and_their_spares_go_out_singly() {
    let mut world = World::small(9, audit_rate(0.0));
    let [ada, bob, cy] = world.volunteers();
    let all = [(); 3].map(|()| numbers(&world.lease_run(ada, 32)));
    assert_eq!(all, [1..=7, 8..=8, 9..=9]);
    let lengths = [(); 3].map(|()| world.lease_run(bob, 32).len());
    assert_eq!(lengths.iter().sum::<usize>(), 9);
    assert_eq!(world.lease_run(cy, 32).len(), 1);
}

#[test]
fn squatters_on_every_batch_do_not_shorten_the_runs_of_others() {
    let mut world = long_campaign();
    let [eve, mallory, ada] = outsiders(&mut world);
    for squatter in [eve, mallory] {
        while !world.lease_run(squatter, 32).is_empty() {}
    }
    assert_eq!(world.lease_run(ada, 16).len(), 16);
}

#[test]
fn a_squatter_on_every_other_batch_does_not_cut_runs_short() {
    let mut world = long_campaign();
    let [eve, ada, bob] = outsiders(&mut world);
    for lease in world.lease_run(eve, 40).iter().step_by(2) {
        world
            .schedule(|s| s.hand_back(eve.volunteer, &lease.id))
            .unwrap();
    }
    let first = world.lease_run(ada, 21);
    send(&mut world, ada, &first);
    assert_eq!(
        [&first, &world.lease_run(bob, 21)].map(|it| numbers(it)),
        [1..=21, 1..=21]
    );
}

#[test]
fn a_heap_of_leases_ends_in_slices_when_its_holder_is_erased() {
    let mut world = long_campaign();
    let [eve] = world.volunteers();
    while !world.lease_run(eve, 64).is_empty() {}
    let held = |world: &World| {
        (1..=231)
            .filter(|&it| !world.batch(it).leases.is_empty())
            .count()
    };
    world.schedule(|s| s.erase(eve.volunteer)).unwrap();
    assert_eq!(held(&world), 231 - 64);
    while world.review() {}
    assert_eq!(held(&world), 0);
}

#[test]
fn the_servers_own_volunteer_waits_for_a_squatter_for_one_term() {
    let mut world = long_campaign();
    let [eve, ada] = outsiders(&mut world);
    let (held, counted) = (world.lease_run(eve, 40), world.lease_run(ada, 6));
    assert_eq!(numbers(&counted), 36..=41);
    send(&mut world, ada, &counted[..5]);
    for lengths in [0, 5] {
        world.pass(300);
        for lease in &held {
            world
                .schedule(|s| s.renew(eve.volunteer, &lease.id))
                .unwrap();
        }
        assert_eq!(world.lease_run(LOCAL, 8).len(), lengths);
    }
}

#[test]
fn runs_and_their_leases_are_capped() {
    let mut world = World::new("order-7", None, 1, Policy::default(), 1);
    let [ada] = world.volunteers();
    assert_eq!(world.lease_run(ada, 0).len(), 1);
    let lengths = [(); 64].map(|()| world.lease_run(ada, u64::MAX).len());
    assert_eq!((lengths[0], lengths[63]), (64, 63));
    let refusal = world.try_lease(ada, 1).unwrap_err();
    assert_eq!(refusal, Error::TooManyLeases(4096));
}

#[test]
fn the_servers_own_volunteer_takes_only_batches_that_wait() {
    let mut world = long_campaign();
    let [ada] = world.volunteers();
    let leases = world.lease_run(ada, 8);
    send(&mut world, ada, &leases[2..6]);
    assert_eq!(numbers(&world.lease_run(LOCAL, 16)), 3..=6);
}

#[test]
fn a_recount_job_offers_the_auditor_the_batches_that_follow() {
    let mut world = World::small(30, audit_rate(0.0));
    let [ada] = world.volunteers();
    let leases = world.lease_run(ada, 20);
    send(&mut world, ada, &leases);
    world.act(json!({"action": "recount", "campaign": "order-5", "batch": 1, "through": 30}));
    let mut runs = Vec::new();
    while let Some(order) = world.next_audit() {
        world.carry_out(&order);
        runs.push(order.run);
    }
    assert_eq!([&runs[0], &runs[19]], [&(1..=160), &(191..=200)]);
}

#[test]
fn a_fickle_crowd_seldom_counts_a_batch_thrice_and_mostly_gets_long_runs() {
    for seed in 0..3 {
        let (mut world, mut rng) = (long_campaign(), StdRng::seed_from_u64(seed));
        let mut crowd = outsiders::<5>(&mut world).map(|party| (party, Vec::<Lease>::new()));
        let (mut jobs, mut batches) = (0, 0);
        while world.progress().confirmed < 150 {
            let place = rng.random_range(0..crowd.len());
            let (party, held) = &mut crowd[place];
            if rng.random_bool(0.8) {
                send(&mut world, *party, held);
            }
            for lease in held.drain(..) {
                let handed_back = world.schedule(|s| s.hand_back(party.volunteer, &lease.id));
                handed_back.unwrap();
            }
            *held = world.lease_run(*party, [1, 4, 12, 12, 12][place]);
            if place >= 2 {
                (jobs, batches) = (jobs + 1, batches + held.len());
            }
        }
        assert!(batches >= 8 * jobs, "seed {seed}: {batches} in {jobs}");
        let thrice = (1..=231).filter(|&number| world.batch(number).results.len() > 2);
        let thrice = thrice.count();
        println!("seed {seed}: {batches} batches in {jobs} jobs, and {thrice} counted thrice");
        assert!(thrice <= 15);
        world.pass(600);
        world.finish(&crowd.map(|(party, _)| party));
        assert_eq!(world.total(), true_total(&world));
    }
}

#[test]
fn over_http_only_those_who_ask_get_runs_and_one_address_only_so_many() {
    let server = Server::start("--campaign order-5 --batch-size 1 --rate-limit 4");
    let ada = server.volunteer("Ada");
    let single = ada.post("/leases", json!({})).ok();
    assert!(single["id"].is_string() && single.get("more").is_none());
    let asked = json!({"runs": {"order-5": 32, "order-9": 2}});
    let run: Lease = serde_json::from_value(ada.post("/leases", asked).ok()).unwrap();
    assert_eq!(numbers(&run.into_run()), 2..=22);
}
