//! An honest mistake costs only itself, and its sender is told.

use loshu::scheduler::Policy;
use loshu::trust::audit::Scope;
use loshu::trust::evidence::Standing::*;
use loshu::trust::leasing::NoWork;
use serde_json::{Value, json};

use super::{outsiders, pretend, pretend_to_audit_all, pretend_to_count, standings, true_total};
use crate::support::{Client, Server, World, lie, truth, wait_for};

const FLAGS: &str = "--campaign order-5 --rate-limit 0";

#[test]
fn a_veteran_s_wrong_results_lose_their_own_credit_and_nothing_else() {
    let mut world = World::new("order-8", None, 1, Policy::default(), 1);
    let [veteran, partner, third] = outsiders(&mut world);
    for batches in [[50; 40].as_slice(), &[1]].concat() {
        for party in [veteran, partner] {
            pretend_to_count(&mut world, party, batches, 0);
        }
    }
    pretend_to_audit_all(&mut world);
    assert_eq!(world.credit(veteran), 2_001_000);

    for slips in 1..=3 {
        pretend_to_count(&mut world, veteran, 1, 1);
        pretend_to_count(&mut world, partner, 1, 0);
        let counted = pretend_to_audit_all(&mut world).len();
        assert_eq!(counted, usize::from(slips <= 2));
        if slips > 2 {
            pretend_to_count(&mut world, third, 1, 0);
        }
        assert_eq!(world.progress().confirmed, 2001 + slips);
        assert_eq!(world.credit(veteran), 2_001_000);
        assert!(!world.account(veteran).blocked);
    }
    assert_eq!(pretend_to_count(&mut world, veteran, 8, 0).len(), 8);
}

#[test]
fn a_machine_that_is_mostly_wrong_is_paused_for_an_hour_and_keeps_its_credit() {
    let mut world = World::new("order-8", None, 1, Policy::default(), 1);
    let [faulty, ada, bob] = outsiders(&mut world);
    let round = |world: &mut World, batches, twist| {
        pretend_to_count(world, faulty, batches, twist);
        for party in [ada, bob].into_iter().take(1 + twist as usize) {
            pretend_to_count(world, party, batches, 0);
        }
    };
    // One wrong result in three is not most, even if all ten are outvoted in a row.
    for lease in world.lease_run(faulty, 30) {
        world.submit(
            faulty,
            &lease,
            pretend(&lease, u64::from(lease.batch % 3 == 0)),
        );
    }
    pretend_to_count(&mut world, ada, 30, 0);
    for _ in 0..10 {
        pretend_to_count(&mut world, bob, 1, 0);
    }
    assert_eq!(world.progress().confirmed, 30);
    assert_eq!(world.credit(faulty), 20_000);
    round(&mut world, 24, 1);
    world.restart(Policy::default());
    world.pass(3599);
    assert_eq!(world.lease(faulty).unwrap_err(), NoWork::Paused);
    world.pass(1);
    round(&mut world, 1, 1);
    round(&mut world, 5, 0);
    assert_eq!(world.credit(faulty), 25_000);
}

#[test]
fn those_whom_colluders_outvote_are_cleared_by_the_first_audit() {
    let mut world = World::new("order-8", None, 1, Policy::default(), 1);
    let [ada, liar, accomplice] = outsiders(&mut world);
    for (party, twist) in [(ada, 0), (liar, 1), (accomplice, 1)] {
        pretend_to_count(&mut world, party, 8, twist);
    }
    assert_eq!(world.lease(ada).unwrap_err(), NoWork::Paused);
    assert_eq!(pretend_to_audit_all(&mut world).len(), 1);
    assert!(world.lease(ada).is_ok());
    assert_eq!(standings(&world, 8), [Pending, Void, Void]);
}

#[test]
fn when_no_third_volunteer_comes_the_server_counts_the_batch() {
    let mut world = World::small(3, Policy::default());
    let [faulty, ada] = outsiders(&mut world);
    for _ in 0..3 {
        world.work(faulty, |lease| lie(lease, 1));
    }
    world.finish(&[ada]);
    world.audit_all();
    world.pass(599);
    assert_eq!((world.audit(), world.progress().confirmed), (None, 0));
    world.pass(1);
    assert_eq!(world.audit(), Some((1, Scope::WholeBatch)));
    world.audit_all();
    assert_eq!(world.total(), true_total(&world));
    assert_eq!([faulty, ada].map(|party| world.credit(party)), [0, 30]);
}

#[track_caller]
fn notice(answer: &Value) -> &str {
    answer["notice"].as_str().unwrap()
}

fn wait_for_wrong_results(client: &Client, wrong: u32) -> Value {
    let told = || Some(client.me()).filter(|me| me["wrong_results"] == wrong);
    wait_for("the verdict", told)
}

#[test]
fn the_volunteer_is_told_at_the_first_wrong_result_and_of_the_cause_and_end_of_a_pause() {
    let server = Server::start(FLAGS);
    let [faulty, ada, bob] = ["Faulty", "Ada", "Bob"].map(|name| server.volunteer(name));
    let leases = [(); 5].map(|()| faulty.lease().unwrap());
    let receipt = faulty.submit(&leases[0], &lie(&leases[0], 1)).ok();
    assert_eq!(
        receipt,
        json!({"standing": "pending", "wrong_results": 0, "notice": null})
    );
    ada.work(truth);
    let me = wait_for_wrong_results(&faulty, 1);
    assert!(notice(&me).starts_with("One of your results was wrong"));
    assert!(notice(&me).contains("memory") && me["paused_until"].is_null());

    for lease in &leases[1..] {
        let receipt = faulty.submit(lease, &lie(lease, 1)).ok();
        assert_eq!(notice(&receipt), notice(&me));
    }
    ada.work_until_idle();
    bob.work_until_idle();
    let me = wait_for_wrong_results(&faulty, 5);
    assert!(notice(&me).contains("Most of your recent results") && notice(&me).contains("UTC"));
    let left = me["paused_until"].as_i64().unwrap() - loshu::time::Time::now().seconds();
    assert!((3000..=3600).contains(&left) && me["blocked"] == false);
    assert_eq!(faulty.lease().unwrap_err(), "paused");

    let unblock = json!({"action": "unblock", "volunteer": faulty.id});
    server.admin().post("/admin/actions", unblock).ok();
    assert!(faulty.me()["paused_until"].is_null());
    assert!(ada.me()["notice"].is_null());
}

#[test]
fn a_block_comes_with_its_cause_and_its_end_also_for_clients_that_know_no_notices() {
    let server = Server::start(FLAGS);
    let [liar, accomplice, ada] = ["Liar", "Accomplice", "Ada"].map(|name| server.volunteer(name));
    liar.work(|lease| lie(lease, 1));
    accomplice.work(|lease| lie(lease, 1));
    wait_for("the block", || (liar.me()["blocked"] == true).then_some(()));
    let block = json!({"action": "block", "volunteer": ada.id});
    server.admin().post("/admin/actions", block).ok();
    for (client, cause) in [
        (liar, "confirmed batch 1 of order-5 with false answers"),
        (ada, "The operator has blocked you"),
    ] {
        let me = client.me();
        assert!(notice(&me).contains(cause) && notice(&me).contains("until the operator lifts it"));
        let refusal = client.post("/leases", json!({}));
        refusal.refused(403, "blocked");
        assert!(refusal.text.contains(notice(&me)));
    }
}
