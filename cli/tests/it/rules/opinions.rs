//! One say for each volunteer, and one payment for each network, however many leases they have had.

use loshu::error::Error;
use loshu::scheduler::Policy;
use loshu::trust::evidence::{BatchState, Standing::*};
use loshu::trust::leasing::NoWork;
use loshu::trust::party::Party;
use serde_json::json;

use super::{ONE_NETWORK, audit_rate, lease_and_hand_back, outsiders, standings, true_total};
use crate::support::{World, lie, truth};

#[test]
fn nobody_can_dispute_with_themselves() {
    let mut world = World::small(1, Policy::default());
    let [ada] = outsiders(&mut world);
    let leases = [(); 2].map(|()| lease_and_hand_back(&mut world, ada));
    world.submit(ada, &leases[0], truth(&leases[0]));
    world.restart(Policy::default());
    assert_eq!(world.submit(ada, &leases[1], lie(&leases[1], 1)), Unpaid);
    let status = world.batch(1).status;
    assert_eq!(
        (status.state, status.dispute, status.due),
        (BatchState::Waiting, None, None)
    );
}

#[test]
fn an_account_has_one_say_from_however_many_networks() {
    let mut world = World::small(1, Policy::default());
    let [ada, elsewhere, bob] = outsiders(&mut world);
    let roaming = Party {
        network: elsewhere.network,
        ..ada
    };
    let leases = [ada, roaming].map(|party| lease_and_hand_back(&mut world, party));
    world.submit(ada, &leases[0], lie(&leases[0], 1));
    world.submit(roaming, &leases[1], truth(&leases[1]));
    world.work(bob, truth);
    assert_eq!(world.batch(1).status.state, BatchState::Disputed);
    world.audit_all();
    assert_eq!(standings(&world, 1), [Refuted, Unpaid, Pending]);
}

#[test]
fn a_refuted_result_leaves_its_neighbours_their_say() {
    let mut world = World::small(1, Policy::default());
    let [liar, neighbour] = [1, 2].map(|number| world.volunteer_at(&ONE_NETWORK[2](number)));
    let slow = lease_and_hand_back(&mut world, neighbour);
    let [ada] = outsiders(&mut world);
    world.work(ada, truth);
    world.work(liar, |lease| lie(lease, 1));
    world.audit_all();
    for forged in ["00", "0000", "0009"].map(|end| format!("{}{end}", slow.id)) {
        let sent = world.schedule(|s| s.submit(neighbour, &forged, truth(&slow), None));
        assert_eq!(sent, Err(Error::NotFound("lease")));
    }
    assert_eq!(world.submit(neighbour, &slow, truth(&slow)), Credited);
}

/// Fifty accounts each lease and hand back the one batch, and then all send its count.
fn credit_of_fifty(policy: Policy, address: impl Fn(u32) -> String) -> i64 {
    let mut world = World::small(1, policy);
    let crowd: Vec<_> = (0..50).map(|n| world.volunteer_at(&address(n))).collect();
    let leases: Vec<_> = crowd
        .iter()
        .map(|&one| lease_and_hand_back(&mut world, one))
        .collect();
    for (place, (&party, lease)) in crowd.iter().zip(&leases).enumerate() {
        if place == 25 {
            world.restart(policy);
        }
        world.submit(party, lease, truth(lease));
    }
    let outsider: [_; 1] = outsiders(&mut world);
    world.finish(&outsider);
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
    crowd.iter().map(|&party| world.credit(party)).sum()
}

#[test]
fn a_batch_is_paid_once_for_each_network_and_twice_in_all() {
    for address in ONE_NETWORK {
        assert_eq!(credit_of_fifty(Policy::default(), address), 10);
    }
    let five_networks = |number| format!("198.51.{}.7", number / 10);
    assert_eq!(credit_of_fifty(Policy::default(), five_networks), 20);
    let classroom = Policy {
        allow_same_network: true,
        ..Policy::default()
    };
    assert_eq!(credit_of_fifty(classroom, ONE_NETWORK[0]), 20);
}

#[test]
fn an_unblocked_neighbour_does_not_get_the_network_paid_twice() {
    let mut world = World::new("order-4", None, 49, audit_rate(0.0), 1);
    let [first, second] = [1, 2].map(|number| world.volunteer_at(&ONE_NETWORK[1](number)));
    let [ada] = outsiders(&mut world);
    world.work(first, truth);
    world.act(json!({"action": "block", "volunteer": first.volunteer.0}));
    world.finish(&[second, ada]);
    world.act(json!({"action": "unblock", "volunteer": first.volunteer.0}));
    assert_eq!(standings(&world, 1), [Credited, Unpaid, Credited]);
}

#[test]
fn one_network_cannot_pile_results_on_a_batch() {
    let mut world = World::small(1, Policy::default());
    let crowd = [(); 65].map(|()| world.volunteer_at("198.51.100.7"));
    let leases = crowd.map(|party| (party, lease_and_hand_back(&mut world, party)));
    let sent = leases
        .map(|(party, lease)| world.schedule(|s| s.submit(party, &lease.id, truth(&lease), None)));
    assert!(sent[..64].iter().all(Result::is_ok));
    assert!(matches!(sent[64], Err(Error::Conflict(_))));
}

#[test]
fn a_copy_of_public_answers_earns_nothing_however_the_batch_reopened() {
    for (campaign, action) in [
        ("order-5", "reopen"),
        ("order-5", "block"),
        ("order-5", "void-build"),
        ("order-4", "reopen"),
    ] {
        let mut world = World::new(campaign, None, 500, Policy::default(), 1);
        let [ada, bob, early, copier, another] = outsiders(&mut world);
        let from_before = lease_and_hand_back(&mut world, early);
        world.finish(&[ada, bob]);
        world.audit_all();
        assert!(world.total().is_some());

        let (volunteer, build) = (ada.volunteer.0, format!("build-{}", ada.volunteer.0));
        world.act(json!({"action": action, "campaign": campaign, "batch": 1,
                         "volunteer": volunteer, "build": build}));
        world.restart(Policy::default());
        world.finish(&[copier]);
        world.submit(early, &from_before, truth(&from_before));
        world.finish(&[another]);
        world.audit_all();
        assert_eq!(world.total(), true_total(&world));
        for party in [early, copier, another] {
            assert_eq!(world.account(party).ledger, Default::default(), "{action}");
        }
    }
}

#[test]
fn whoever_corrects_a_public_lie_is_paid_and_so_is_a_private_batch_counted_again() {
    let mut world = World::small(1, Policy::default());
    let [liar, accomplice, ada, bob] = outsiders(&mut world);
    for party in [liar, accomplice] {
        world.work(party, |lease| lie(lease, 1));
    }
    world.audit_all();
    world.finish(&[ada, bob]);
    assert_eq!(standings(&world, 1), [Refuted, Refuted, Credited, Credited]);
    assert_eq!(world.batch(1).recount, None, "a forgery cost a recount");

    let mut world = World::new("order-4", None, 49, audit_rate(0.0), 1);
    let both: [_; 2] = outsiders(&mut world);
    world.finish(&both);
    world.act(json!({"action": "reopen", "campaign": "order-4", "batch": 1}));
    world.finish(&both);
    assert_eq!(standings(&world, 1), [Void, Void, Credited, Credited]);
}

#[test]
fn a_public_lie_that_is_mended_only_where_it_was_caught_needs_a_recount() {
    let mut world = World::small(1, audit_rate(0.0));
    let [liar, accomplice, ada, copier, another] = outsiders(&mut world);
    let false_at = |places: &'static [usize]| {
        move |lease: &_| {
            let mut answers = truth(lease);
            places.iter().for_each(|&place| answers[place] += 1);
            answers
        }
    };
    let held = [copier, another].map(|party| (party, lease_and_hand_back(&mut world, party)));
    world.work(ada, false_at(&[3]));
    world.work(liar, false_at(&[1, 3]));
    world.work(accomplice, false_at(&[1, 3]));
    world.act(json!({"action": "audit", "campaign": "order-5", "batch": 1}));
    world.audit();
    assert_eq!(standings(&world, 1), [Pending, Refuted, Refuted]);
    for (party, lease) in &held {
        world.submit(*party, lease, false_at(&[3])(lease));
    }
    assert_eq!(world.batch(1).status.state, BatchState::Recounting);
    world.audit_all();
    assert_eq!(standings(&world, 1), [Refuted; 5]);
}

#[test]
fn a_network_is_not_given_a_batch_on_which_it_has_failed_twice() {
    let mut world = World::small(1, Policy::default());
    let [ada] = outsiders(&mut world);
    world.work(ada, truth);
    let crowd = [1, 2, 3].map(|number| world.volunteer_at(&ONE_NETWORK[1](number)));
    for liar in &crowd[..2] {
        world.work(*liar, |lease| lie(lease, 1));
        world.audit_all();
        assert_eq!(world.lease(*liar).unwrap_err(), NoWork::NeedsOtherVolunteer);
    }
    assert_eq!(
        world.lease(crowd[2]).unwrap_err(),
        NoWork::NeedsOtherNetwork
    );
}
