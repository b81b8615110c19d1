//! The volunteer outlasts whatever happens to the server's database.

use super::outages::{BUSY, kept, pending_credit, strand_a_result};
use super::relay::{Relay, Results};
use super::{ORDER_5, database_header, log_of, start_work, work};
use crate::program::Shell;
use crate::support::{Server, wait_for};

const ADA: &str = "--name Ada --team Analysts --batches 1";

fn profile(server: &Server, volunteer: i64) -> String {
    let file = server
        .admin()
        .get(&format!("/admin/volunteers/{volunteer}"))
        .ok();
    format!(
        "{} {}",
        file["volunteer"]["name"], file["volunteer"]["team"]
    )
}

#[test]
fn after_a_wrong_database_the_old_volunteer_is_back_and_its_result_is_delivered() {
    let (right, wrong, shell) = (Server::start(ORDER_5), Server::start(ORDER_5), Shell::new());
    assert_ne!(database_header(&right), database_header(&wrong));
    let relay = Relay::start(right.url(), None);
    let once = || log_of(&mut shell.command(&work(&relay.url, "--batches 1")), 0);
    shell.succeeds(&work(&relay.url, ADA));
    strand_a_result(&shell, &relay, Results::Answer(BUSY));

    relay.point_at(wrong.url());
    let log = once();
    assert!(log.contains("it has another database than before"), "{log}");
    assert!(
        log.contains("Unsent results wait in me.json.unsent"),
        "{log}"
    );
    assert_eq!([kept(&shell, "json"), kept(&shell, "refused")], [1, 0]);

    relay.point_at(right.url());
    assert!(once().contains("The server knows the key of volunteer 1 again"));
    assert_eq!((pending_credit(&right, 1), kept(&shell, "json")), (300, 0));
    relay.point_at(wrong.url());
    once();
    assert_eq!(pending_credit(&wrong, 1), 200);
    assert_eq!(relay.seen("POST /api/v1/volunteers").len(), 2);
}

#[test]
fn a_running_client_follows_the_database_there_and_back() {
    let one_batch = "--campaign order-5 --ids 1-20";
    let (right, wrong, shell) = (
        Server::start(one_batch),
        Server::start(one_batch),
        Shell::new(),
    );
    let relay = Relay::start(right.url(), None);
    relay.treat_results(Results::Answer(BUSY));
    let worker = start_work(&shell, &relay.url, "--threads 1");
    worker.wait_until_it_says("503");

    relay.point_at(wrong.url());
    relay.treat_results(Results::PassOn);
    worker.wait_until_it_says("Sent order-5");
    assert_eq!([&right, &wrong].map(|it| pending_credit(it, 1)), [0, 20]);
    relay.point_at(right.url());
    wait_for("the result", || (kept(&shell, "json") == 0).then_some(()));
    assert_eq!(pending_credit(&right, 1), 20);
    assert_eq!(relay.seen("POST /api/v1/volunteers").len(), 2);
}

#[test]
fn after_a_restore_from_before_the_sign_up_name_and_team_are_set_again() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    server.shell.succeeds("backup old.db");
    let relay = Relay::start(server.url(), None);
    let once = || log_of(&mut shell.command(&work(&relay.url, "--batches 1")), 0);
    shell.succeeds(&work(&relay.url, ADA));

    let restored = Server::start_in(&server.shell, &format!("{ORDER_5} --db old.db"));
    assert_eq!(database_header(&restored), database_header(&server));
    restored.volunteer("Bob");
    relay.point_at(restored.url());
    let log = once();
    assert!(log.contains("restored from an older backup"), "{log}");
    assert!(log.contains("with its name and team set again"), "{log}");
    assert_eq!(profile(&restored, 2), r#""Ada" "Analysts""#);

    // It was the wrong backup, too.
    relay.point_at(server.url());
    once();
    assert_eq!(pending_credit(&server, 1), 200);
}

#[test]
fn a_name_that_was_erased_is_not_set_again() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    shell.succeeds(&work(server.url(), ADA));
    let key = shell.succeeds(&work(server.url(), "--print-key"));
    server
        .stranger()
        .with_token(key.trim())
        .delete("/volunteers/me");

    let log = log_of(&mut shell.command(&work(server.url(), "--batches 1")), 0);
    assert!(log.contains("Volunteer 1 was erased"), "{log}");
    assert_eq!(profile(&server, 2), "null null");
    assert!(!shell.read("me.json").contains("Ada"));
}
