//! Wrong results cost the auditor a few counts for each network, and cost nobody else anything.

use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::{BatchState, Standing::*};
use loshu::trust::party::Party;
use serde_json::json;

use super::{
    Addresses, ONE_NETWORK, audit_rate, outsiders, pretend, pretend_to_audit_all, pretend_to_count,
    standings,
};
use crate::support::World;

const STRIKE_SECONDS: u64 = 6 * 3600;

fn order_7(batches: u32, policy: Policy) -> World {
    World::new("order-7", Some(1..=10 * batches), 10, policy, 1)
}

/// Runs the auditor to its end, and returns how many disputes it audited.
fn audit_disputes(world: &mut World) -> usize {
    let done = pretend_to_audit_all(world).into_iter();
    done.filter(|order| matches!(order.scope, Scope::Disputed(_)))
        .count()
}

/// Sends junk from `accounts` new accounts, one batch each.
fn junk(world: &mut World, address: Addresses, accounts: u32) -> Vec<Party> {
    let send = |number| {
        let party = world.volunteer_at(&address(number));
        world.work(party, |lease| pretend(lease, 1 + u64::from(number)));
        party
    };
    (0..accounts).map(send).collect()
}

#[test]
fn one_account_s_run_of_wrong_batches_costs_two_audits_and_its_neighbours_nothing() {
    for policy in [Policy::default(), audit_rate(1.0)] {
        let mut world = order_7(400, policy);
        let [liar, veteran, newcomer] = [1, 2, 3].map(|it| world.volunteer_at(&ONE_NETWORK[1](it)));
        let [ada, bob] = outsiders(&mut world);
        for party in [veteran, ada] {
            pretend_to_count(&mut world, party, 8, 0);
        }
        assert_eq!(pretend_to_count(&mut world, liar, 24, 1).len(), 24);
        for party in [ada, bob] {
            pretend_to_count(&mut world, party, 24, 0);
        }
        assert_eq!(audit_disputes(&mut world), 2);
        assert_eq!(world.progress().confirmed, 32);

        for (neighbour, earlier) in [(veteran, 80), (newcomer, 0)] {
            assert_eq!(pretend_to_count(&mut world, neighbour, 32, 0).len(), 32);
            pretend_to_count(&mut world, ada, 32, 0);
            assert_eq!(world.credit(neighbour), earlier + 320);
        }
        // A neighbour's dissent is still heard.
        let number = pretend_to_count(&mut world, bob, 1, 5)[0].batch;
        pretend_to_count(&mut world, newcomer, 1, 0);
        assert_eq!(audit_disputes(&mut world), 1);
        assert_eq!(standings(&world, number), [Refuted, Pending]);
    }
}

#[test]
fn junk_from_any_number_of_accounts_on_one_network_costs_eight_audits_in_six_hours() {
    for address in ONE_NETWORK {
        let mut world = order_7(400, Policy::default());
        let [ada, bob] = outsiders(&mut world);
        junk(&mut world, address, 100);
        for party in [ada, ada, bob, bob] {
            pretend_to_count(&mut world, party, 50, 0);
        }
        world.restart(Policy::default());
        assert_eq!(audit_disputes(&mut world), 8);
        let progress = world.progress();
        assert_eq!((progress.confirmed, progress.open_disputes), (100, 0));

        // Even now a newcomer there gets a whole run, confirms, and is paid.
        let neighbour = world.volunteer_at(&address(1));
        for party in [neighbour, ada] {
            assert_eq!(pretend_to_count(&mut world, party, 32, 0).len(), 32);
        }
        assert_eq!(world.credit(neighbour), 320);

        for (wait, audits) in [(0, 0), (STRIKE_SECONDS, 8)] {
            world.pass(wait);
            junk(&mut world, address, 20);
            for party in [ada, bob] {
                pretend_to_count(&mut world, party, 20, 0);
            }
            assert_eq!(audit_disputes(&mut world), audits);
        }
    }
}

#[test]
fn unblocking_and_voiding_a_build_take_their_strikes_back() {
    for action in ["unblock", "void-build"] {
        let mut world = order_7(40, Policy::default());
        let [ada] = outsiders(&mut world);
        let sybils = junk(&mut world, ONE_NETWORK[0], 9);
        pretend_to_count(&mut world, ada, 9, 0);
        assert_eq!(audit_disputes(&mut world), 8);
        let id = sybils[1].volunteer.0;
        world.act(json!({"action": action, "volunteer": id, "build": format!("build-{id}")}));
        world.restart(Policy::default());
        assert_eq!(audit_disputes(&mut world), 1, "{action}");
    }
}

#[test]
fn the_admin_s_audit_decides_a_dispute_that_is_beyond_the_allowance() {
    let mut world = order_7(40, Policy::default());
    let [liar, ada] = outsiders(&mut world);
    pretend_to_count(&mut world, liar, 3, 1);
    pretend_to_count(&mut world, ada, 3, 0);
    assert_eq!(audit_disputes(&mut world), 2);
    assert_eq!(world.batch(3).status.state, BatchState::Disputed);
    world.act(json!({"action": "audit", "campaign": "order-7", "batch": 3}));
    assert_eq!(audit_disputes(&mut world), 1);
    assert_eq!(standings(&world, 3), [Refuted, Pending]);
}

/// Each batch is forged by two new accounts, while the auditor stands still.
fn forge(world: &mut World, batches: usize) {
    for address in ["198.51.100.7", "2001:db8::7"].repeat(batches) {
        let forger = world.volunteer_at(address);
        world.work(forger, |lease| pretend(lease, 1));
    }
}

#[test]
fn forgeries_by_two_networks_cost_four_audits_and_all_fall_whether_sampled_or_not() {
    for name in ["order-7", "order-8"] {
        let mut world = World::new(name, Some(1..=2000), 10, Policy::default(), 1);
        forge(&mut world, 60);
        assert_eq!(world.progress().confirmed, 60);
        assert_eq!(pretend_to_audit_all(&mut world).len(), 4);
        assert_eq!(world.progress().confirmed, 0);

        // They can confirm nothing more with each other, and are told so.
        let forgers = ["198.51.100.8", "2001:db8::8"].map(|at| world.volunteer_at(at));
        assert_eq!(world.lease_run(forgers[0], 64).len(), 4, "the audited ones");
        for forger in forgers {
            pretend_to_count(&mut world, forger, 64, 2);
        }
        assert_eq!(standings(&world, 100), [Pending, Unpaid]);
        assert_eq!(world.progress().confirmed, 0);

        let both: [_; 2] = outsiders(&mut world);
        for party in both {
            while !pretend_to_count(&mut world, party, 64, 0).is_empty() {}
        }
        let done = pretend_to_audit_all(&mut world);
        assert!(done.iter().all(|order| order.scope != Scope::WholeBatch));
        assert_eq!(world.progress().confirmed, 200);
        let scores = world.report(|reports| reports.store.scores(None)).unwrap();
        assert_eq!(scores.len(), 2, "a forger keeps credit");
    }
}

#[test]
fn waiting_for_the_strikes_to_lapse_makes_no_forgery_good() {
    let mut world = World::new("order-8", Some(1..=2000), 10, Policy::default(), 1);
    forge(&mut world, 30);
    pretend_to_audit_all(&mut world);
    world.pass(2 * STRIKE_SECONDS);
    assert!(pretend_to_audit_all(&mut world).len() <= 8);
    assert_eq!(world.progress().confirmed, 0);
}

#[test]
fn an_honest_volunteer_on_a_suspect_network_confirms_with_any_other_network() {
    let mut world = order_7(200, Policy::default());
    forge(&mut world, 4);
    pretend_to_audit_all(&mut world);
    let (neighbour, [ada]) = (world.volunteer_at("198.51.100.8"), outsiders(&mut world));
    for party in [neighbour, ada] {
        assert_eq!(pretend_to_count(&mut world, party, 32, 0).len(), 32);
    }
    assert_eq!(world.credit(neighbour), 320);
}
