//! Holding leases keeps a batch from nobody for long.

use loshu::protocol::Lease;
use loshu::trust::party::Party;

use super::{audit_rate, outsiders, true_total};
use crate::support::{World, truth};

/// Each squatter hands back what it holds, and takes the batch again under a new account.
fn squat(world: &mut World, addresses: &[String], held: &mut Vec<(Party, Lease)>) {
    for (party, lease) in held.drain(..) {
        world
            .schedule(|s| s.hand_back(party.volunteer, &lease.id))
            .unwrap();
    }
    for address in addresses {
        let party = world.volunteer_at(address);
        held.extend(world.lease(party).map(|lease| (party, lease)));
    }
}

#[test]
fn handing_a_lease_back_and_taking_it_again_gains_minutes_at_most() {
    let private: fn(u32) -> String = |_| "10.0.0.1".into();
    let ipv4 = |number| format!("198.51.{number}.7");
    let ipv6 = |number| format!("2001:db8:{number:x}::7");
    for (address, squatters, minutes) in
        [(private, 3, 1), (ipv4, 3, 1), (ipv4, 11, 2), (ipv6, 100, 6)]
    {
        let mut world = World::small(1, audit_rate(0.0));
        let addresses: Vec<_> = (0..squatters).map(address).collect();
        let both: [_; 2] = outsiders(&mut world);
        let mut held = Vec::new();
        for _ in 0..minutes {
            // They are always first to ask.
            squat(&mut world, &addresses, &mut held);
            assert!(world.lease(both[0]).is_err());
            world.pass(60);
            world.restart(audit_rate(0.0));
        }
        squat(&mut world, &addresses, &mut held);
        assert_eq!(held.len(), addresses.len());
        world.finish(&both);
        assert_eq!(world.total(), true_total(&world), "{squatters} squatters");
    }
}

#[test]
fn one_network_that_holds_every_batch_delays_nobody() {
    let mut world = World::small(40, audit_rate(0.0));
    for _ in 0..3 {
        let squatter = world.volunteer_at("198.51.100.7");
        while world.lease(squatter).is_ok() {}
    }
    let both: [_; 2] = outsiders(&mut world);
    world.finish(&both);
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_stalled_batch_is_found_behind_any_number_that_ones_own_network_is_on() {
    let mut world = World::new("order-5", None, 1, audit_rate(0.0), 1);
    let [stalled, other] = outsiders(&mut world);
    let cluster = [(); 4].map(|()| world.volunteer_at("198.51.100.7"));
    for _ in 0..100 {
        world.work(cluster[0], truth);
    }
    for _ in 0..100 {
        world.lease(other).unwrap();
    }
    for party in cluster[..3].repeat(121).into_iter().take(361) {
        world.lease(party).unwrap();
    }
    let last = world.lease(stalled).unwrap().batch;
    for _ in 0..10 {
        assert_eq!(
            super::lease_and_hand_back(&mut world, cluster[3]).batch,
            last
        );
    }
}

#[test]
fn a_heap_of_expired_leases_is_cleared_in_slices() {
    let mut world = World::new("order-5", None, 1, audit_rate(0.0), 1);
    let [ada, bob, cy] = outsiders(&mut world);
    for party in [ada, bob].repeat(100) {
        world.lease(party).unwrap();
    }
    world.pass(600);
    let left = |world: &World| {
        (1..=200)
            .filter(|&n| !world.batch(n).leases.is_empty())
            .count()
    };
    assert_eq!(world.lease(cy).unwrap().batch, 1);
    assert!(left(&world) > 100);
    while world.review() {}
    assert_eq!(left(&world), 1);
}
