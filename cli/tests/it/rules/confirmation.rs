use loshu::numbers::UnitId;
use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::{BatchState, Dispute, Standing::*};
use loshu::trust::leasing::NoWork;
use loshu::trust::party::{Party, VolunteerId};
use serde_json::json;

use super::{audit_rate, standings, true_total};
use crate::support::{World, lie, truth};

#[test]
fn one_volunteer_cannot_confirm_a_batch_even_with_two_leases() {
    let mut world = World::small(1, Policy::default());
    let [ada, bob] = world.volunteers();
    let expired = world.lease(ada).unwrap();
    world.pass(600);
    world.work(ada, truth);
    world.submit(ada, &expired, truth(&expired));
    assert_eq!(world.batch(1).status.state, BatchState::Waiting);
    assert_eq!(world.lease(ada).unwrap_err(), NoWork::NeedsOtherVolunteer);

    world.work(bob, truth);
    assert_eq!(standings(&world, 1), [Credited, Unpaid, Credited]);
    assert_eq!(world.credit(ada), 10);
}

#[test]
fn a_second_result_has_to_come_from_another_network() {
    for (first, neighbour, outsider) in [
        ("203.0.113.1", "203.0.113.250", "203.0.114.1"),
        ("2001:db8:1:1::1", "2001:db8:1:ffff::1", "2001:db8:2::1"),
    ] {
        let mut world = World::small(1, Policy::default());
        let [first, neighbour, outsider] =
            [first, neighbour, outsider].map(|at| world.volunteer_at(at));
        world.work(first, truth);
        assert_eq!(
            world.lease(neighbour).unwrap_err(),
            NoWork::NeedsOtherNetwork
        );

        // Leasing from elsewhere does not help: what counts is where the result comes from.
        let lease = world
            .lease(Party {
                network: outsider.network,
                ..neighbour
            })
            .unwrap();
        assert_eq!(world.submit(neighbour, &lease, truth(&lease)), Unpaid);
        world.work(outsider, truth);
        assert_eq!(world.batch(1).status.witnesses, Some([0, 2]));
    }
}

#[test]
fn neighbours_confirm_each_other_on_a_lan_or_when_allowed() {
    for (address, allow_same_network) in [("192.168.1.7", false), ("203.0.113.1", true)] {
        let mut world = World::small(
            1,
            Policy {
                allow_same_network,
                ..Policy::default()
            },
        );
        let both = [address; 2].map(|at| world.volunteer_at(at));
        world.finish(&both);
        assert_eq!(world.progress().confirmed, 1);
    }
}

#[test]
fn the_local_volunteer_takes_only_what_holds_someone_elses_result() {
    let mut world = World::small(3, Policy::default());
    let local = Party {
        volunteer: VolunteerId::LOCAL,
        network: None,
    };
    let [ada] = world.volunteers();
    assert!(world.lease(local).is_err());
    world.work(ada, truth);
    world.lease(ada).unwrap();
    world.pass(600);
    assert_eq!(world.work(local, truth), 1);
    assert!(world.lease(local).is_err());

    world.act(json!({"action": "block", "volunteer": ada.volunteer.0}));
    assert!(world.lease(local).is_err());
}

#[test]
fn a_disagreement_goes_to_a_third_and_is_audited_where_it_differs() {
    let mut world = World::small(1, Policy::default());
    let [ada, bob, cy] = world.volunteers();
    world.work(ada, truth);
    world.work(bob, |lease| {
        let mut answers = truth(lease);
        answers[3] += 1;
        answers
    });
    assert_eq!(world.batch(1).status.state, BatchState::Disputed);
    world.work(cy, truth);
    assert_eq!(standings(&world, 1), [Credited, Outvoted, Credited]);
    assert_eq!(world.total(), None);

    assert_eq!(world.audit(), Some((1, Scope::Disputed(UnitId(4)))));
    assert_eq!(standings(&world, 1), [Credited, Refuted, Credited]);
    assert_eq!(world.batch(1).status.dispute, Some(Dispute::Settled));
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn without_audits_two_who_agree_settle_a_disagreement() {
    let mut world = World::small(1, audit_rate(0.0));
    let [ada, bob, cy] = world.volunteers();
    world.work(ada, |lease| lie(lease, 1));
    world.finish(&[bob, cy]);
    assert_eq!(world.audit(), None);
    assert_eq!(world.total(), true_total(&world));
    assert_eq!(standings(&world, 1), [Outvoted, Credited, Credited]);
}

#[test]
fn an_audit_outweighs_a_majority() {
    let mut world = World::small(1, Policy::default());
    let [ada, liar, accomplice, bob] = world.volunteers();
    world.work(ada, truth);
    world.work(liar, |lease| lie(lease, 1));
    world.work(accomplice, |lease| lie(lease, 1));
    assert_eq!(standings(&world, 1), [Outvoted, Credited, Credited]);
    world.audit_all();
    assert_eq!(standings(&world, 1), [Pending, Refuted, Refuted]);
    assert!(world.account(liar).blocked && world.account(accomplice).blocked);

    world.work(bob, truth);
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
    assert_eq!([ada, liar].map(|party| world.credit(party)), [10, 0]);
}
