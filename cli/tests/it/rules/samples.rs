//! What the server's own checks cost, and that nothing keeps the auditor from them.

use loshu::protocol::{CampaignState, SignUp};
use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Duty;
use loshu::trust::party::{Party, VolunteerId};
use serde_json::json;

use super::{
    audit_rate, outsiders, pretend, pretend_to_audit, pretend_to_audit_all, pretend_to_count,
};
use crate::support::World;

/// As many batches as order 7 has, with few units in each.
fn like_order_7() -> World {
    World::new("order-7", Some(1..=3269 * 4), 4, Policy::default(), 1)
}

fn seconds_left(world: &World) -> Option<u64> {
    let status = world.report(|reports| reports.campaign(&world.campaign().name));
    status.unwrap().seconds_left
}

#[test]
fn by_default_a_large_campaign_samples_one_batch_in_64_and_a_small_one_all() {
    for (name, share) in [
        ("order-5", 1.0),
        ("order-7", 1.0 / 64.0),
        ("order-8-folded", 1.0 / 64.0),
        ("semi-magic-5", 1.0),
        ("semi-magic-6", 1.0 / 64.0),
    ] {
        let size = crate::support::problem(name).default_batch_size();
        let world = World::new(name, None, size, Policy::default(), 1);
        let found = world.report(|reports| Ok(reports.setup.sample_share(world.campaign())));
        assert_eq!(found, Ok(share), "{name}");
    }
}

#[test]
fn two_volunteers_cost_order_7_some_50_audits_for_which_seconds_left_allows() {
    let mut world = like_order_7();
    for party in outsiders::<2>(&mut world) {
        while !pretend_to_count(&mut world, party, 64, 0).is_empty() {}
    }
    let due = u64::from(world.progress().audits_due);
    assert!((30..=75).contains(&due), "{due}");
    assert_eq!(seconds_left(&world), Some(2 * due));
    pretend_to_audit_all(&mut world);
    world.total();
    assert_eq!(world.progress().state(), CampaignState::Accepted);
    assert_eq!(seconds_left(&world), None);
}

/// At 2 seconds an audit, 200 leave room in 15 minutes for the seal's 7.7.
#[test]
fn thousands_of_newcomers_all_get_work_and_cost_order_7_under_200_audits() {
    let mut world = like_order_7();
    let (request, mut audits, mut number) = (world.request(1), 0, 0);
    while world.progress().confirmed < 3000 {
        let crowd = world.schedule(|scheduler| {
            (0..100).try_for_each(|_| {
                number += 1;
                // Every other one is at the same university.
                let address = format!("203.0.{}.1", number % 2 * (number % 200));
                let party = Party {
                    volunteer: VolunteerId(scheduler.sign_up(SignUp::default())?.id),
                    network: scheduler.setup.network_of(address.parse().unwrap()),
                };
                let lease = scheduler.lease_run(party, &request)?.unwrap();
                (scheduler.submit(party, &lease.id, pretend(&lease, 0), None)).map(drop)
            })
        });
        crowd.unwrap();
        let done = pretend_to_audit_all(&mut world).len();
        assert!(done < 30, "acceptance would wait for over a minute");
        audits += done;
    }
    assert!((100..200).contains(&audits), "{audits}");
}

#[test]
fn seconds_left_includes_a_recount_and_the_seal() {
    let mut world = World::new("order-7", Some(1..=2500), 250, audit_rate(0.0), 1);
    for party in outsiders::<2>(&mut world) {
        while !pretend_to_count(&mut world, party, 64, 0).is_empty() {}
    }
    world.act(json!({"action": "recount", "campaign": "order-7", "batch": 1, "through": 10}));
    assert_eq!(seconds_left(&world), Some(10), "2,500 IDs at 4 ms");

    let mut world = World::new("order-7", None, 20_000, Policy::default(), 1);
    world.turn_seals_on();
    world.schedule(|s| s.tend_seals()).unwrap();
    let both: [_; 2] = outsiders(&mut world);
    for _ in 0..2 {
        for party in both {
            pretend_to_count(&mut world, party, 2, 0);
        }
        world.pass(10);
    }
    assert_eq!(seconds_left(&world), Some(460), "the whole seal");
}

#[test]
fn samples_and_a_long_recount_do_not_starve_each_other() {
    let mut world = World::new("order-7", None, 10, audit_rate(1.0), 1);
    for party in outsiders::<2>(&mut world) {
        for _ in 0..4 {
            pretend_to_count(&mut world, party, 50, 0);
        }
    }
    world.act(json!({"action": "recount", "campaign": "order-7", "batch": 101, "through": 200}));
    assert_eq!(world.batch(2).status.due, Some(Duty::Sample));
    let done = (0..80).map(|_| pretend_to_audit(&mut world, |_| 1).unwrap());
    let recounts = done
        .filter(|order| order.scope == Scope::WholeBatch)
        .count();
    assert!((25..=55).contains(&recounts), "{recounts}");
}
