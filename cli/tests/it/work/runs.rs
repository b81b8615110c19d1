//! The client sizes its jobs, and never lets a core wait for the network.

use rustix::process::Signal;
use serde_json::json;

use super::relay::Relay;
use super::{start_work, work};
use crate::program::Shell;
use crate::support::{Server, wait_for};

#[test]
fn the_first_job_is_one_batch_and_later_ones_are_runs() {
    let (server, shell) = (
        Server::start("--campaign order-5 --batch-size 10"),
        Shell::new(),
    );
    let relay = Relay::start(server.url(), None);
    shell.succeeds(&work(&relay.url, "--threads 1 --batches 20"));
    let requests = relay.seen("POST /api/v1/leases ");
    let runs = requests
        .iter()
        .map(|it| it.text.split_once("\"runs\":").unwrap().1);
    let expected = ["{}}", r#"{"order-5":16}}"#, r#"{"order-5":3}}"#];
    assert_eq!(runs.collect::<Vec<_>>(), expected);
    assert_eq!(relay.seen("PUT ").len(), 20);
}

#[test]
fn the_next_run_is_leased_before_a_job_ends_and_a_signal_hands_all_of_it_back() {
    let server = Server::start("--campaign order-7 --batch-size 4 --audit-rate 0");
    let (relay, shell) = (Relay::start(server.url(), None), Shell::new());
    let worker = start_work(&shell, &relay.url, "--threads 1 --no-yield --cpu 10");
    worker.wait_until_it_says("Sent order-7, IDs 1-4");
    worker.signal(Signal::INT);
    worker.ends_well();

    let leased = relay.seen("POST /api/v1/leases ");
    assert!(leased[1].at < relay.seen("PUT ")[0].at);
    assert!(!relay.seen("/hand-back").is_empty());
    assert_eq!(server.campaign("order-7")["active_volunteers"], 0);
}

#[test]
fn the_server_confirms_and_recounts_in_runs_with_the_same_answers() {
    let (server, shell) = (
        Server::start("--campaign order-5 --local-workers 1"),
        Shell::new(),
    );
    shell.succeeds(&work(server.url(), "--threads 1"));
    let recount = json!({"action": "recount", "campaign": "order-5", "batch": 1, "through": 24});
    server.admin().post("/admin/actions", recount).ok();
    let file = |number| {
        let route = format!("/admin/campaigns/order-5/batches/{number}");
        server.admin().get(&route).ok()
    };
    wait_for("the recount", || {
        (file(24)["recounted"] == true).then_some(())
    });
    assert!((1..=24).all(|number| file(number)["dispute"].is_null()));
    assert_eq!(
        server.wait_for_state("order-5", "accepted")["total"],
        "48544"
    );
}
