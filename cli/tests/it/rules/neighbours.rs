//! One account's junk costs the others on its network neither work nor credit.

use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Standing::*;
use loshu::trust::leasing::NoWork;
use loshu::trust::party::Party;
use serde_json::json;

use super::{
    ONE_NETWORK, audit_rate, lease_and_hand_back, outsiders, pretend, pretend_to_audit_all,
    pretend_to_count, standings, true_total,
};
use crate::support::{World, lie, truth};

fn order_7(batches: u32) -> World {
    World::new("order-7", Some(1..=10 * batches), 10, Policy::default(), 1)
}

fn neighbours<const N: usize>(world: &mut World) -> [Party; N] {
    std::array::from_fn(|number| world.volunteer_at(&ONE_NETWORK[1](number as u32)))
}

#[test]
fn junk_on_an_old_lease_does_not_silence_the_neighbour_who_is_counting() {
    for policy in [Policy::default(), audit_rate(0.0)] {
        let mut world = World::small(1, policy);
        let ([liar, honest], [ada]) = (neighbours(&mut world), outsiders(&mut world));
        let old = lease_and_hand_back(&mut world, liar);
        let lease = world.lease(honest).unwrap();
        world.submit(liar, &old, lie(&old, 1));
        assert_eq!(world.submit(honest, &lease, truth(&lease)), Pending);
        world.work(ada, truth);
        world.audit_all();
        assert_eq!(standings(&world, 1)[1..], [Credited, Credited]);
        assert_eq!(world.total(), true_total(&world));
    }
}

#[test]
fn a_false_witness_s_neighbour_can_dispute_the_batch() {
    let mut world = order_7(4000);
    let ([liar, honest], [accomplice]) = (neighbours(&mut world), outsiders(&mut world));
    for party in [liar, accomplice] {
        pretend_to_count(&mut world, party, 1, 0);
    }
    pretend_to_audit_all(&mut world);
    let slow = lease_and_hand_back(&mut world, honest);
    for party in [liar, accomplice] {
        pretend_to_count(&mut world, party, 1, 1);
    }
    world.submit(honest, &slow, pretend(&slow, 0));
    let audits = pretend_to_audit_all(&mut world);
    assert!(matches!(audits[0].scope, Scope::Disputed(_)));
    assert_eq!(standings(&world, 2), [Refuted, Refuted, Unpaid]);
}

#[test]
fn neighbours_who_differ_cost_the_auditor_one_allowance_and_no_recount() {
    let mut world = order_7(40);
    for _ in 0..40 {
        let pair: [_; 2] = neighbours(&mut world);
        let leases = pair.map(|party| lease_and_hand_back(&mut world, party));
        for (twist, (party, lease)) in (0..).zip(pair.into_iter().zip(&leases)) {
            world.submit(party, lease, pretend(lease, twist));
        }
    }
    assert_eq!(pretend_to_audit_all(&mut world).len(), 8);

    let mut world = order_7(1);
    let [honest, liar] = neighbours(&mut world);
    let old = lease_and_hand_back(&mut world, liar);
    pretend_to_count(&mut world, honest, 1, 0);
    world.submit(liar, &old, pretend(&old, 1));
    world.pass(3600);
    assert_eq!(pretend_to_audit_all(&mut world).len(), 1);
    assert_eq!(standings(&world, 1), [Pending, Refuted]);
}

#[test]
fn junk_on_every_batch_leaves_a_neighbour_whole_runs_and_their_credit() {
    for honest_batches in [0, 20] {
        let mut world = order_7(400);
        let ([liar, neighbour], [ada, bob]) = (neighbours(&mut world), outsiders(&mut world));
        for party in [liar, ada].repeat(honest_batches) {
            pretend_to_count(&mut world, party, 1, 0);
        }
        while !pretend_to_count(&mut world, liar, 64, 1).is_empty() {}
        // So far nothing tells it from a fast and honest machine.
        assert_eq!(
            world.lease(neighbour).err(),
            Some(NoWork::NeedsOtherNetwork)
        );

        for party in [ada, bob] {
            pretend_to_count(&mut world, party, 2 * honest_batches as u64 + 2, 0);
        }
        pretend_to_audit_all(&mut world);
        let left = 400 - world.progress().confirmed;
        assert_eq!(pretend_to_count(&mut world, neighbour, 32, 0).len(), 32);
        for party in [neighbour, ada] {
            while !pretend_to_count(&mut world, party, 32, 0).is_empty() {}
        }
        assert_eq!(world.credit(neighbour), 10 * i64::from(left));
        assert_eq!(world.progress().confirmed, 400);
    }
}

#[test]
fn a_veteran_s_slips_do_not_have_neighbours_repeat_its_work() {
    let mut world = order_7(100);
    let ([veteran, neighbour], [ada, bob]) = (neighbours(&mut world), outsiders(&mut world));
    for (batches, twist) in [(40, 0), (2, 1), (10, 0), (2, 1)] {
        for (party, twist) in [(veteran, twist), (ada, 0), (bob, 0)] {
            if party != bob || world.progress().disputed > 0 {
                pretend_to_count(&mut world, party, batches, twist);
            }
        }
    }
    while !pretend_to_count(&mut world, veteran, 32, 0).is_empty() {}
    pretend_to_audit_all(&mut world);
    assert_eq!(world.progress().confirmed, 54);
    assert_eq!(
        world.lease(neighbour).err(),
        Some(NoWork::NeedsOtherNetwork)
    );
}

#[test]
fn a_mended_machine_s_right_result_is_repeated_by_one_neighbour_at_most() {
    let mut world = order_7(3);
    let ([mended, first, second], [ada]) = (neighbours(&mut world), outsiders(&mut world));
    for (party, twist) in [(mended, 1), (ada, 0), (first, 0)].repeat(2) {
        pretend_to_count(&mut world, party, 1, twist);
        pretend_to_audit_all(&mut world);
    }
    for party in [mended, first] {
        pretend_to_count(&mut world, party, 1, 0);
    }
    assert_eq!(standings(&world, 3), [Pending, Unpaid]);
    for party in [first, second] {
        assert_eq!(world.lease(party).err(), Some(NoWork::NeedsOtherNetwork));
    }
}

#[test]
fn late_junk_starts_no_job_that_acceptance_would_wait_for() {
    let mut world = World::small(1, audit_rate(0.0));
    let [liar, ada, bob] = outsiders(&mut world);
    let old = [(); 4].map(|()| lease_and_hand_back(&mut world, liar));
    world.finish(&[ada, bob]);
    for lease in &old {
        assert_eq!(world.submit(liar, lease, lie(lease, 1)), Outvoted);
        assert_eq!(world.progress().to_review, 0);
    }
}

#[test]
fn a_network_that_has_witnessed_two_different_answers_is_paid_once() {
    let mut world = World::new("order-8", None, 1, audit_rate(0.0), 1);
    let (crowd, partners): ([_; 2], [_; 2]) = (neighbours(&mut world), outsiders(&mut world));
    let leases = crowd.map(|party| lease_and_hand_back(&mut world, party));
    for (place, twist) in [(0, 1), (1, 2)] {
        world.submit(crowd[place], &leases[place], pretend(&leases[place], twist));
        world.work(partners[place], |lease| pretend(lease, twist));
        assert_eq!(world.progress().confirmed, 1);
        world.act(json!({"action": "block", "volunteer": partners[place].volunteer.0}));
    }
    assert_eq!(crowd.map(|party| world.credit(party)), [1000, 0]);
}
