//! The attacks once more, on the built server with its real auditor, which needs seconds for each
//! unit of order 8.

use loshu::protocol::Lease;
use serde_json::{Value, json};

use super::{audit_rate, outsiders};
use crate::support::{Client, Server, World, lie, truth, wait_for};

/// One batch of order 5 lets a volunteer pass an audit. All later leases are of order 8.
const FLAGS: &str = "--campaign order-5 --ids 1-10 --campaign order-8 \
                     --trusted-proxy 127.0.0.1/32 --rate-limit 0";

fn volunteer_at(server: &Server, address: &str) -> Client {
    server.stranger().forwarded_for(address).sign_up(json!({}))
}

#[track_caller]
fn hand_back(client: &Client, lease: &Lease) {
    assert_eq!(client.delete(&format!("/leases/{}", lease.id)).status, 204);
}

fn order_8(server: &Server) -> Value {
    let overview = server.admin().get("/admin/overview").ok();
    let mut campaigns = overview["campaigns"].as_array().unwrap().iter();
    let found = campaigns.find(|one| one["campaign"]["name"] == "order-8");
    found.unwrap().clone()
}

/// A volunteer who has passed an audit, and a newcomer.
struct Bystanders([Client; 2]);

impl Bystanders {
    fn join(server: &Server) -> Self {
        let [proven, partner, newcomer] =
            ["203.0.1.1", "203.0.2.1", "2001:db8:3::1"].map(|at| volunteer_at(server, at));
        proven.work(truth);
        partner.work(truth);
        server.wait_for_state("order-5", "accepted");
        Self([proven, newcomer])
    }

    #[track_caller]
    fn get_work(&self, server: &Server) {
        for client in self.0.iter().map(|client| client.at(server)) {
            hand_back(&client, &client.lease().unwrap());
        }
    }
}

#[test]
fn twelve_hundred_quarrels_of_one_address_with_itself_are_no_dispute() {
    let mut server = Server::start(FLAGS);
    let bystanders = Bystanders::join(&server);
    for account in 0..151 {
        if account == 75 {
            server.restart(FLAGS);
        }
        let sybil = volunteer_at(&server, "198.51.100.7");
        for _ in 0..8 {
            let first = sybil.lease().unwrap();
            hand_back(&sybil, &first);
            let second = sybil.lease().unwrap();
            assert_eq!(first.batch, second.batch);
            assert_eq!(sybil.submit(&first, &[1]).ok()["standing"], "pending");
            assert_eq!(sybil.submit(&second, &[2]).ok()["standing"], "unpaid");
        }
        bystanders.get_work(&server);
    }
    let seen = order_8(&server);
    assert!(
        seen["open_disputes"] == 0 && seen["audits_due"] == 0,
        "{seen}"
    );
    let file = server.admin().get("/admin/campaigns/order-8/batches/1");
    assert_eq!(file.ok()["results"][1]["caveat"], "repeat");
}

#[test]
fn disputes_between_two_networks_turn_nobody_else_away() {
    let server = Server::start(FLAGS);
    let bystanders = Bystanders::join(&server);
    for (address, answer) in [("198.51.100.7", 1), ("2001:db8:bad::7", 2)] {
        for _ in 0..50 {
            let sybil = volunteer_at(&server, address);
            if let Ok(lease) = sybil.lease() {
                sybil.submit(&lease, &[answer]).ok();
            }
            bystanders.get_work(&server);
        }
    }
    let disputes = server.admin().get("/admin/disputes").ok();
    assert!(disputes["total"].as_u64().unwrap() >= 25);
}

#[test]
fn a_long_recount_turns_nobody_away_and_can_be_cancelled() {
    let mut world = World::new("order-8", None, 1, audit_rate(0.0), 1);
    let request = serde_json::from_value(json!({"campaigns": ["order-8"]})).unwrap();
    let [earlier] = outsiders(&mut world);
    let filled = world.schedule(|scheduler| {
        (0..1100).try_for_each(|_| {
            let lease = scheduler.lease_run(earlier, &request)?.unwrap();
            scheduler
                .submit(earlier, &lease.id, vec![1], None)
                .map(drop)
        })
    });
    filled.unwrap();
    let shell = world.shell.clone();
    drop(world);
    let mut server = Server::start_in(&shell, FLAGS);
    let bystanders = Bystanders::join(&server);

    let recount = json!({"action": "recount", "campaign": "order-8", "batch": 1, "through": 5000});
    let effect = server.admin().post("/admin/actions", recount).ok();
    assert_eq!(effect["units_to_count"], 1100);
    server.restart(FLAGS);
    for _ in 0..100 {
        bystanders.get_work(&server);
    }
    let admin = server.admin();
    let job = || admin.get("/admin/jobs").ok()["jobs"][0].take();
    let last = admin.get("/admin/campaigns/order-8/batches/1100").ok();
    assert_eq!(last["audit_due"], "recount");
    assert!(
        job()["state"] == "running" && job()["total"] == 1100,
        "{}",
        job()
    );

    let cancel = json!({"action": "cancel", "job": job()["id"]});
    admin.post("/admin/actions", cancel.clone()).ok();
    assert_eq!(job()["state"], "cancelled");
    assert!(order_8(&server)["audits_due"].as_u64().unwrap() <= 1);
    admin
        .post("/admin/actions", cancel)
        .refused(409, "conflict");
}

#[test]
fn the_public_never_sees_a_total_vanish_while_its_witness_contradicts_it() {
    let flags = "--campaign order-5 --ids 1-120 --trusted-proxy 127.0.0.1/32 --rate-limit 0";
    let server = Server::start(flags);
    let [mallory, ada] = ["198.51.100.7", "203.0.1.1"].map(|at| volunteer_at(&server, at));
    let old = [(); 2].map(|()| mallory.lease().unwrap());
    old.iter().for_each(|lease| hand_back(&mallory, lease));
    let bob = volunteer_at(&server, "203.0.2.1");
    bob.work(truth);
    bob.work(truth);
    ada.work_until_idle();
    mallory.work_until_idle();
    ada.work_until_idle();
    let total = server.wait_for_state("order-5", "accepted")["total"].take();
    for lease in &old {
        mallory.submit(lease, &lie(lease, 1)).ok();
    }
    wait_for("the audits", || {
        let is_over = server.admin().get("/admin/overview").ok()["campaigns"][0]["audits_due"] == 0;
        assert_eq!(server.campaign("order-5")["total"], total);
        is_over.then_some(())
    });
    assert_eq!(mallory.me()["wrong_results"], 2);
}
