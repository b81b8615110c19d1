//! What can and cannot undo an accepted total, or a batch that the server has counted itself.

use loshu::protocol::{CampaignState, Lease};
use loshu::scheduler::{Policy, add_up};
use loshu::trust::audit::Scope;
use loshu::trust::evidence::{BatchState, Standing::*};
use loshu::trust::party::Party;
use serde_json::json;

use super::{audit_rate, lease_and_hand_back, outsiders, standings, true_total};
use crate::support::{World, lie, lie_once, truth};

/// Takes `N` leases at once, and hands them all back.
fn old_leases<const N: usize>(world: &mut World, party: Party) -> [Lease; N] {
    let leases = [(); N].map(|()| world.lease(party).unwrap());
    for lease in &leases {
        world
            .schedule(|s| s.hand_back(party.volunteer, &lease.id))
            .unwrap();
    }
    leases
}

/// Runs the auditor to its end, and checks the total before each of its steps.
#[track_caller]
fn assert_stands_throughout(world: &mut World) {
    loop {
        assert_eq!(world.progress().accepted_total(), true_total(world));
        if !world.review() && world.audit().is_none() {
            return;
        }
    }
}

#[test]
fn wrong_results_on_old_leases_leave_the_total() {
    for (campaign, batch_size) in [("order-5", 77), ("order-4", 9)] {
        for has_counted_them in [true, false] {
            let mut world = World::new(campaign, None, batch_size, Policy::default(), 1);
            let [mallory, ada, bob] = outsiders(&mut world);
            let old: [_; 2] = old_leases(&mut world, mallory);
            if !has_counted_them {
                for party in [ada, bob, ada, bob] {
                    world.work(party, truth);
                }
            }
            world.finish(&[mallory, ada]);
            world.audit_all();
            assert_eq!(world.total(), true_total(&world));

            for lease in &old {
                world.submit(mallory, lease, lie(lease, 1));
                world.restart(Policy::default());
                assert_stands_throughout(&mut world);
            }
            assert_eq!(world.progress().confirmed, 6);
            assert_eq!(world.credit(ada), i64::from(world.campaign().units()));
        }
    }
}

/// Two have confirmed six batches, of which one has a false unit, and `witness` slept through it.
fn accepted_with_a_false_unit() -> (World, [Party; 3], Lease) {
    let mut world = World::small(6, audit_rate(0.0));
    let parties @ [liar, accomplice, witness] = outsiders(&mut world);
    let slept_on = lease_and_hand_back(&mut world, witness);
    for party in [liar, accomplice] {
        world.work(party, |lease| {
            let mut answers = truth(lease);
            answers[1] += 1;
            answers
        });
    }
    world.finish(&[liar, accomplice]);
    assert!(world.total().is_some());
    world.restart(Policy::default());
    (world, parties, slept_on)
}

#[test]
fn a_late_result_withdraws_a_total_once_the_servers_own_count_bears_it_out() {
    let (mut world, [.., witness], lease) = accepted_with_a_false_unit();
    world.submit(witness, &lease, truth(&lease));
    assert_eq!(world.progress().state(), CampaignState::Accepted);
    world.audit();
    assert_eq!(world.total(), None);
    assert_eq!(standings(&world, 1), [Refuted, Refuted, Unpaid]);
}

#[test]
fn a_false_batch_of_a_blocked_witness_can_still_be_disputed_and_then_the_block_takes_hold() {
    let (mut world, [liar, _, witness], lease) = accepted_with_a_false_unit();
    let blocked = world.schedule(|s| s.store.block_for_failures(liar.volunteer));
    blocked.unwrap();
    world.submit(witness, &lease, truth(&lease));
    assert_eq!(world.progress().state(), CampaignState::Accepted);
    world.audit();
    assert_eq!(world.progress().confirmed, 0);
    assert_eq!(standings(&world, 6), [Void, Void]);
}

#[test]
fn a_dispute_that_opens_while_the_total_is_worked_out_comes_first() {
    let mut world = World::small(1, audit_rate(0.0));
    let [late, ada, bob] = outsiders(&mut world);
    let lease = lease_and_hand_back(&mut world, late);
    world.finish(&[ada, bob]);
    let campaign = world.campaign().clone();
    let sum = world.report(|reports| add_up(reports.store, &campaign));
    world.submit(late, &lease, lie(&lease, 1));
    world
        .schedule(|s| s.conclude(&campaign, sum.unwrap().unwrap()))
        .unwrap();
    assert_eq!(world.total(), None);
}

#[test]
fn a_recounted_batch_outlasts_blocks_and_a_voided_build_but_not_a_reopening() {
    let mut world = World::small(2, Policy::default());
    let both: [_; 2] = outsiders(&mut world);
    world.finish(&both);
    world.act(json!({"action": "recount", "campaign": "order-5", "batch": 1, "through": 2}));
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
    for party in both {
        let id = party.volunteer.0;
        world.act(json!({"action": "block", "volunteer": id}));
        world.act(json!({"action": "void-build", "build": format!("build-{id}")}));
        assert_eq!(world.progress().accepted_total(), true_total(&world));
    }
    assert_eq!(standings(&world, 1), [Void, Void]);
    world.act(json!({"action": "reopen", "campaign": "order-5", "batch": 1}));
    assert_eq!((world.progress().confirmed, world.total()), (1, None));
}

#[test]
fn a_residue_that_was_audited_outlasts_a_block() {
    let mut world = World::new("order-4", None, 1, audit_rate(1.0), 1);
    let [ada, bob] = outsiders(&mut world);
    world.finish(&[ada, bob]);
    world.audit_all();
    world.act(json!({"action": "block", "volunteer": bob.volunteer.0}));
    world.audit_all();
    assert_eq!(world.total(), Some(48));
}

#[test]
fn twelve_public_batches_of_a_false_witness_cost_twelve_recounts_and_no_audit() {
    for were_audited in [true, false] {
        let mut world = World::small(15, Policy::default());
        let [turncoat, accomplice, ada, bob] = outsiders(&mut world);
        for party in [turncoat, ada] {
            for lease in world.lease_run(party, 12) {
                world.submit(party, &lease, truth(&lease));
            }
        }
        if were_audited {
            world.audit_all();
        }
        let honest = lease_and_hand_back(&mut world, bob);
        for party in [turncoat, accomplice] {
            world.work(party, |lease| lie(lease, 1));
        }
        world.submit(bob, &honest, truth(&honest));
        assert!(matches!(world.audit(), Some((13, Scope::Disputed(_)))));
        assert!(world.account(turncoat).blocked);
        assert_eq!(world.batch(3).status.state, BatchState::Recounting);
        assert_eq!(world.lease(bob).unwrap().batch, 13, "nobody is asked");

        let mut counted: Vec<_> = std::iter::from_fn(|| world.audit()).collect();
        // A newcomer's first batch was owed its audit before.
        counted.retain(|it| {
            !matches!(
                (it, were_audited),
                ((1, Scope::Spot(_)), false) | ((13, _), _)
            )
        });
        counted.sort_by_key(|&(number, _)| number);
        let expected: Vec<_> = (1..=12).map(|it| (it, Scope::WholeBatch)).collect();
        assert_eq!(counted, expected);
        assert_eq!(world.progress().confirmed, 12);
        assert_eq!(standings(&world, 3), [Void, Credited]);
        let record = world.report(|reports| reports.batch_record("order-5", 3));
        let witnesses = record.unwrap().confirmed_by.into_iter().map(|it| it.id);
        assert!(witnesses.eq([ada.volunteer.0, 0]));
    }
}

#[test]
fn a_total_is_withheld_to_the_very_end_of_the_admin_s_job_so_no_late_lie_withdraws_it() {
    let mut world = World::small(1, Policy::default());
    let [liar, ada, bob] = outsiders(&mut world);
    let old = lease_and_hand_back(&mut world, liar);
    world.finish(&[ada, bob]);
    world.audit_all();
    assert!(world.total().is_some());
    world.act(json!({"action": "audit", "campaign": "order-5", "batch": 1}));
    world.audit();
    let shown = world.progress().accepted_total();
    assert_eq!(world.submit(liar, &old, lie_once(&old, 1)), Outvoted);
    assert_eq!(world.progress().accepted_total(), shown);
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
}
