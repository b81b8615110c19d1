use loshu::error::Error;
use loshu::scheduler::Policy;
use loshu::trust::evidence::Standing::*;
use loshu::trust::leasing::NoWork;

use super::{audit_rate, lease_and_hand_back, standings, true_total};
use crate::support::{World, lie, truth};

#[test]
fn waiting_batches_go_out_first_then_freed_ones_then_new_ones() {
    let mut world = World::small(9, Policy::default());
    let [ada, bob] = world.volunteers();
    let abandoned = world.lease(ada).unwrap();
    assert_eq!(world.work(ada, truth), 2);
    world
        .schedule(|s| s.hand_back(ada.volunteer, &abandoned.id))
        .unwrap();
    assert_eq!([(); 3].map(|()| world.lease(bob).unwrap().batch), [2, 1, 3]);
}

#[test]
fn a_waiting_batch_is_found_behind_any_number_of_ones_own() {
    let mut world = World::new("order-5", None, 1, audit_rate(0.0), 1);
    let [ada, bob, cy] =
        ["203.0.113.1", "203.0.113.2", "192.0.2.1"].map(|at| world.volunteer_at(at));
    let outsiders = world.lease(cy).unwrap();
    for _ in 0..300 {
        world.work(ada, truth);
    }
    world.submit(cy, &outsiders, truth(&outsiders));
    for asker in [ada, bob].repeat(10) {
        let lease = world.lease(asker).unwrap();
        assert_eq!(lease.batch, outsiders.batch);
        world
            .schedule(|s| s.hand_back(asker.volunteer, &lease.id))
            .unwrap();
    }
}

#[test]
fn an_expired_lease_frees_its_batch_and_its_result_still_counts() {
    let mut world = World::small(9, Policy::default());
    let [ada, bob] = world.volunteers();
    let slow = world.lease(ada).unwrap();
    world.pass(599);
    assert_eq!(world.work(bob, truth), 2);
    world.pass(1);
    assert_eq!(world.work(bob, truth), 1);
    assert_eq!(world.submit(ada, &slow, truth(&slow)), Credited);
}

#[test]
fn renewals_keep_a_batch_from_others_for_an_hour_at_most() {
    let mut world = World::small(9, Policy::default());
    let [ada, bob] = world.volunteers();
    let lease = world.lease(ada).unwrap();
    let mut lengths = Vec::new();
    let ending = loop {
        world.pass(500);
        let offered = lease_and_hand_back(&mut world, bob).batch;
        match world.schedule(|s| s.renew(ada.volunteer, &lease.id)) {
            Ok(renewal) => lengths.push(renewal.expires_in),
            Err(error) => break (error, offered),
        }
        assert_ne!(offered, lease.batch);
    };
    assert_eq!(lengths, [600, 600, 600, 600, 600, 600, 100]);
    assert_eq!(ending, (Error::LeaseOver, lease.batch));
}

#[test]
fn the_last_batch_goes_to_spare_volunteers_while_its_holder_stalls() {
    let mut world = World::small(1, audit_rate(0.0));
    let [stalled, ada, bob, idle] = world.volunteers();
    let held = world.lease(stalled).unwrap();
    assert_eq!(world.lease(stalled).unwrap_err(), NoWork::AllLeased);
    let spares = [ada, bob].map(|party| (party, world.lease(party).unwrap()));
    assert_eq!(world.lease(idle).unwrap_err(), NoWork::AllLeased);
    for (party, lease) in spares {
        world.submit(party, &lease, truth(&lease));
    }
    assert_eq!(world.total(), true_total(&world));
    assert_eq!(world.submit(stalled, &held, truth(&held)), Unpaid);
    assert_eq!(world.batch(1).results.len(), 3);
}

#[test]
fn a_late_result_that_differs_is_audited_while_the_total_stands() {
    for policy in [Policy::default(), audit_rate(0.0)] {
        let mut world = World::small(1, policy);
        let [late, ada, bob] = world.volunteers();
        let lease = world.lease(late).unwrap();
        world.finish(&[ada, bob]);
        world.audit_all();
        assert_eq!(world.total(), true_total(&world));

        let mut answers = lie(&lease, 1);
        for audit in world.batch(1).audits {
            answers[audit.unit.0 as usize - 1] = audit.answer;
        }
        assert_eq!(world.submit(late, &lease, answers), Outvoted);
        world.restart(Policy::default());
        assert_eq!(world.progress().open_disputes, 1);
        assert_eq!(world.total(), true_total(&world));
        world.audit_all();
        assert_eq!(standings(&world, 1), [Credited, Credited, Refuted]);
        assert_eq!(world.total(), true_total(&world));
    }
}

#[test]
fn leases_whose_replies_were_lost_are_capped_and_expire() {
    let mut world = World::new("order-5", None, 1, Policy::default(), 1);
    let [ada] = world.volunteers();
    let mut without_runs = || world.schedule(|s| s.lease_run(ada, &Default::default()));
    for _ in 0..128 {
        without_runs().unwrap().unwrap();
    }
    assert_eq!(without_runs().unwrap_err(), Error::TooManyLeases(128));
    world.pass(600);
    assert_eq!(world.lease(ada).unwrap().batch, 1);
}

#[test]
fn hoarded_leases_cannot_pile_results_on_one_batch() {
    let mut world = World::small(1, Policy::default());
    let [ada] = world.volunteers();
    let leases = [(); 17].map(|()| {
        world.pass(600);
        world.lease(ada).unwrap()
    });
    let outcomes =
        leases.map(|lease| world.schedule(|s| s.submit(ada, &lease.id, truth(&lease), None)));
    assert!(outcomes[..16].iter().all(Result::is_ok));
    assert!(matches!(outcomes[16], Err(Error::Conflict(_))));
}
