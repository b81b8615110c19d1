use loshu::error::Error;
use loshu::numbers::UnitId;
use loshu::protocol::RunRequest;
use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::{BatchState, Standing::*};
use loshu::trust::party::Party;
use serde_json::{Value, json};

use super::{audit_rate, standings, true_total};
use crate::support::{World, lie, truth};

fn action_on(action: &str, party: Party) -> Value {
    json!({"action": action, "volunteer": party.volunteer.0})
}

#[test]
fn a_block_reopens_an_accepted_campaign_and_an_unblock_restores_it_after_a_recount() {
    let mut world = World::small(2, Policy::default());
    let [ada, bob] = world.volunteers();
    world.finish(&[ada, bob]);
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));

    world.act(action_on("block", bob));
    assert_eq!((world.progress().confirmed, world.total()), (0, None));
    assert_eq!([ada, bob].map(|party| world.credit(party)), [20, 0]);

    world.act(action_on("unblock", bob));
    assert_eq!([ada, bob].map(|party| world.credit(party)), [20, 20]);
    assert_eq!((world.progress().recounting, world.total()), (2, None));
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn unblocking_does_not_restore_what_an_audit_refuted() {
    let mut world = World::small(3, Policy::default());
    let [ada, bob] = world.volunteers();
    world.finish(&[ada]);
    world.work(bob, truth);
    world.work(bob, |lease| lie(lease, 1));
    world.work(bob, |lease| lie(lease, 1));
    world.audit_all();
    world.act(action_on("block", bob));
    world.act(action_on("unblock", bob));
    world.audit_all();
    let bobs = [1, 2, 3].map(|batch| standings(&world, batch)[1]);
    assert_eq!(bobs, [Credited, Refuted, Refuted]);
    assert!(!world.account(bob).blocked);
}

#[test]
fn copies_of_a_wrong_public_answer_do_not_confirm_it_again() {
    // With audits off, the recount is all that stands in their way.
    let mut world = World::small(1, audit_rate(0.0));
    let [early_copier, liar, accomplice, copier, ada, bob] = world.volunteers();
    let held = world.lease(early_copier).unwrap();
    world.work(liar, |lease| lie(lease, 1));
    world.work(accomplice, |lease| lie(lease, 1));
    let public = world.batch(1).confirmed_answers().unwrap().to_vec();
    world.submit(early_copier, &held, public.clone());

    for blocked in [liar, accomplice, early_copier] {
        world.act(action_on("block", blocked));
    }
    assert_eq!(world.batch(1).status.state, BatchState::Open);
    world.work(copier, |_| public.clone());
    assert_eq!(world.batch(1).status.state, BatchState::Recounting);
    assert_eq!(world.total(), None);
    assert_eq!(world.audit(), Some((1, Scope::WholeBatch)));
    world.audit_all();
    assert_eq!(standings(&world, 1), [Refuted; 4]);

    world.finish(&[ada, bob]);
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_second_opinion_does_not_take_the_place_of_a_blocked_witness() {
    let mut world = World::small(1, audit_rate(0.0));
    let [ada, neighbour, outsider] =
        ["192.0.2.1", "192.0.2.2", "203.0.113.1"].map(|at| world.volunteer_at(at));
    let slow = world.lease(neighbour).unwrap();
    world.pass(600);
    world.work(ada, truth);
    world.submit(neighbour, &slow, truth(&slow));
    world.work(outsider, truth);
    world.act(action_on("block", ada));
    assert_eq!(standings(&world, 1), [Void, Unpaid, Credited]);
    assert_eq!(world.batch(1).status.state, BatchState::Recounting);
    world.audit_all();
    assert_eq!(world.batch(1).status.witnesses, Some([2, 2]));
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_wrong_recount_blames_nobody() {
    let mut world = World::small(1, audit_rate(0.0));
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    world.act(json!({"action": "recount", "campaign": "order-5", "batch": 1}));
    let order = world.next_audit().unwrap();
    let mut answers = world.batch(1).confirmed_answers().unwrap().to_vec();
    answers[1] += 1;
    world
        .schedule(|s| s.record_audit(order.batch.key, order.scope, &answers))
        .unwrap();
    assert_eq!(world.total(), None);
    assert_eq!(world.audit(), Some((1, Scope::Disputed(UnitId(2)))));
    assert_eq!(standings(&world, 1), [Credited; 2]);
    assert_eq!(world.audit(), None);
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_recount_finds_a_single_false_unit() {
    let mut world = World::small(1, audit_rate(0.0));
    for party in world.volunteers::<2>() {
        world.work(party, |lease| {
            let mut answers = truth(lease);
            answers[3] += 1;
            answers
        });
    }
    world.act(json!({"action": "recount", "campaign": "order-5", "batch": 1}));
    world.audit_all();
    assert_eq!(standings(&world, 1), [Refuted; 2]);
}

#[test]
fn reopening_keeps_the_results_and_pays_nobody_for_answers_that_were_public() {
    let mut world = World::small(1, Policy::default());
    let both: [_; 2] = world.volunteers();
    world.finish(&both);
    world.act(json!({"action": "reopen", "campaign": "order-5", "batch": 1}));
    world.finish(&both);
    world.audit_all();
    assert_eq!(standings(&world, 1), [Void, Void, Unpaid]);
    assert_eq!(both.map(|party| world.credit(party)), [0, 0]);
    assert_eq!(world.total(), true_total(&world));
}

#[test]
fn a_voided_build_counts_for_nothing_and_is_not_held_against_its_users() {
    let mut world = World::small(3, Policy::default());
    let [ada, bob] = world.volunteers();
    world.finish(&[ada]);
    world.work(bob, |lease| lie(lease, 1));
    world.work(bob, truth);
    let under_way = world.lease(bob).unwrap();
    world.audit_all();
    assert_eq!(world.account(bob).ledger.failed_audits, 1);

    let build = format!("build-{}", bob.volunteer.0);
    world.act(json!({"action": "void-build", "build": build}));
    assert_eq!(world.submit(bob, &under_way, truth(&under_way)), Void);
    assert_eq!(world.account(bob).ledger, Default::default());
    let request = RunRequest {
        campaigns: None,
        build: Some(build.clone()),
        runs: None,
    };
    assert_eq!(
        world.schedule(|s| s.lease_run(bob, &request)).unwrap_err(),
        Error::VoidedBuild
    );

    world.act(json!({"action": "restore-build", "build": build}));
    assert_eq!(world.credit(bob), 20);
}
