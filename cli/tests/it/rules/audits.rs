use std::collections::BTreeSet;

use loshu::error::Error;
use loshu::numbers::UnitId;
use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Duty;

use super::{audit_rate, true_total};
use crate::support::{World, lie, problem, truth};

/// So low that only the audits which are owed take place.
const NEXT_TO_NONE: f64 = 1e-12;

#[test]
fn by_default_every_batch_of_a_small_campaign_is_audited_before_acceptance_even_across_a_restart() {
    let mut world = World::new("order-5", None, 20, Policy::default(), 1);
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    let interrupted = world.next_audit();
    assert!(interrupted.is_some());
    world.restart(audit_rate(0.0));
    assert_eq!((world.progress().audits_due, world.total()), (24, None));
    world.audit_all();
    assert_eq!(
        (world.progress().audited, world.total()),
        (24, Some(48_544))
    );
}

#[test]
fn a_spot_check_can_fall_on_any_unit_that_is_not_0_by_parity() {
    let mut world = World::small(1, Policy::default());
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    let drawn = (0..200).map(|_| match world.next_audit().unwrap().scope {
        Scope::Spot(unit) => unit.0,
        other => panic!("{other:?}"),
    });
    let live = (1..=10).filter(|&id| problem("order-5").is_live(id));
    assert_eq!(drawn.collect::<BTreeSet<_>>(), live.collect());
}

#[test]
fn a_staged_dispute_does_not_choose_the_spot_check() {
    let mut world = World::small(1, Policy::default());
    let [liar, decoy, accomplice] = world.volunteers();
    let lie_but_for_unit_2 = |offset| {
        move |lease: &_| {
            let mut answers = lie(lease, 1);
            answers[1] = truth(lease)[1] + offset;
            answers
        }
    };
    world.work(liar, lie_but_for_unit_2(0));
    world.work(decoy, lie_but_for_unit_2(1));
    assert_eq!(world.audit(), Some((1, Scope::Disputed(UnitId(2)))));
    world.work(accomplice, lie_but_for_unit_2(0));
    world.audit_all();
    assert_eq!((world.progress().confirmed, world.total()), (0, None));
}

#[test]
fn the_rate_is_the_share_that_is_audited() {
    let mut world = World::new("order-5", None, 1, audit_rate(0.25), 1);
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    let live = (1..=462)
        .filter(|&id| problem("order-5").is_live(id))
        .count();
    let share = f64::from(world.progress().audits_due) / live as f64;
    assert!((0.15..0.35).contains(&share), "{share}");
}

#[test]
fn disputes_come_first_then_first_batches_then_the_rest() {
    let mut world = World::small(4, Policy::default());
    let [ada, bob, newcomer] = world.volunteers();
    for second in [bob, bob, newcomer] {
        world.work(ada, truth);
        world.work(second, truth);
    }
    world.work(ada, truth);
    world.work(bob, |lease| lie(lease, 1));
    let due = [1, 2, 3, 4].map(|batch| world.batch(batch).status.due.unwrap());
    assert_eq!(
        due,
        [
            Duty::Probation,
            Duty::Sample,
            Duty::Probation,
            Duty::Dispute
        ]
    );
    assert_eq!(world.next_audit().unwrap().batch.key.number, 4);
}

#[test]
fn a_false_witness_is_blocked_at_once_which_unmasks_what_was_never_drawn_for_audit() {
    let mut world = World::small(30, audit_rate(NEXT_TO_NONE));
    let [liar, accomplice, ada, bob] = world.volunteers();
    for _ in 0..30 {
        world.work(liar, |lease| lie(lease, 1));
        world.work(accomplice, |lease| lie(lease, 1));
    }
    assert_eq!((world.progress().audits_due, world.credit(liar)), (1, 300));
    world.audit();
    assert_eq!(world.audit(), None);
    assert_eq!(world.try_lease(liar, 1).unwrap_err(), Error::Blocked);
    assert_eq!([liar, accomplice].map(|party| world.credit(party)), [0, 0]);
    assert_eq!(world.progress().confirmed, 0);

    world.finish(&[ada, bob]);
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
    assert_eq!([ada, bob].map(|party| world.credit(party)), [300, 300]);
}
