//! No finished result is lost, whatever happens between the client and the server.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;

use super::relay::{Relay, Results, answer};
use super::{ORDER_5, start_work, work};
use crate::program::Shell;
use crate::support::{Server, wait_for};

const PORTAL: &str = "HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 6\r\n\r\nLog in";
const PROXY_404: &str = "HTTP/1.1 404 Not Found\r\nconnection: close\r\ncontent-length: 0\r\n\r\n";
pub const BUSY: &str =
    "HTTP/1.1 503 Busy\r\nconnection: close\r\nretry-after: 2\r\ncontent-length: 0\r\n\r\n";

pub fn kept(shell: &Shell, extension: &str) -> usize {
    let files = fs::read_dir(shell.path("me.json.unsent"))
        .unwrap()
        .flatten();
    files
        .filter(|file| file.path().extension().is_some_and(|it| it == extension))
        .count()
}

pub fn pending_credit(server: &Server, volunteer: i64) -> i64 {
    let file = server
        .admin()
        .get(&format!("/admin/volunteers/{volunteer}"))
        .ok();
    file["volunteer"]["pending_credit"].as_i64().unwrap()
}

/// Has a client count one batch, fail to send it, and be killed.
pub fn strand_a_result(shell: &Shell, relay: &Relay, treatment: Results) {
    relay.treat_results(treatment);
    start_work(shell, &relay.url, "--batches 1").wait_until_it_says("Waiting for");
    assert_eq!(kept(shell, "json"), 1);
    relay.treat_results(Results::PassOn);
}

#[test]
fn a_result_outlives_a_killed_client_and_counts_once() {
    for treatment in [
        Results::LoseReply,
        Results::Answer(PORTAL),
        Results::Answer(PROXY_404),
    ] {
        let (server, shell) = (Server::start(ORDER_5), Shell::new());
        let relay = Relay::start(server.url(), None);
        strand_a_result(&shell, &relay, treatment);
        let standing = shell.succeeds(&work(&relay.url, "--batches 1"));
        assert_eq!(
            standing,
            "Volunteer 1: credit 0 confirmed and 200 pending.\n"
        );
        assert_eq!(kept(&shell, "json"), 0);
    }
}

#[test]
fn a_running_client_honours_retry_after_and_outlasts_a_restart() {
    let (mut server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    relay.treat_results(Results::Answer(BUSY));
    let worker = start_work(&shell, &relay.url, "--batches 1");
    let attempts = wait_for("two attempts", || {
        Some(relay.seen("PUT")).filter(|seen| seen.len() >= 2)
    });
    assert!(attempts[1].at - attempts[0].at >= Duration::from_secs(2));

    server.restart(ORDER_5);
    relay.point_at(server.url());
    relay.treat_results(Results::PassOn);
    worker.ends_well();
    assert_eq!(
        server.admin().get("/admin/volunteers/1").ok()["volunteer"]["pending_credit"],
        100
    );
}

#[test]
fn stopping_in_an_outage_says_where_the_result_waits() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    relay.treat_results(Results::Answer(BUSY));
    let worker = start_work(&shell, &relay.url, "--batches 1");
    worker.wait_until_it_says("503");
    worker.signal(Signal::INT);
    worker.ends_well();
    assert!(
        shell
            .read("log")
            .contains("Unsent results wait in me.json.unsent")
    );
    assert_eq!(kept(&shell, "json"), 1);
}

#[test]
fn a_result_that_the_server_itself_refuses_is_set_aside_and_work_goes_on() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    strand_a_result(&shell, &relay, Results::Answer(BUSY));
    let file = fs::read_dir(shell.path("me.json.unsent")).unwrap().next();
    let file = file.unwrap().unwrap().path();
    let damaged = fs::read_to_string(&file).unwrap().replacen("\"0\",", "", 1);
    fs::write(file, damaged).unwrap();
    assert!(
        shell
            .succeeds(&work(&relay.url, "--batches 1"))
            .contains("100 pending")
    );
    assert_eq!([kept(&shell, "json"), kept(&shell, "refused")], [0, 1]);
}

#[test]
fn a_gateway_settles_nothing_even_in_the_servers_words() {
    for (status, body) in [
        (
            "403 Forbidden",
            r#"{"error": "forbidden", "message": "not now"}"#,
        ),
        (
            "401 Unauthorized",
            r#"{"error": "unauthorized", "message": "log in"}"#,
        ),
        ("200 OK", r#"{"standing": "pending"}"#),
    ] {
        let (server, shell) = (Server::start(ORDER_5), Shell::new());
        let relay = Relay::start(server.url(), None);
        relay
            .intercept(move |request| request.starts_with("PUT").then(|| answer(status, "", body)));
        let worker = start_work(&shell, &relay.url, "--batches 1");
        worker.wait_until_it_says(&format!("not a Lo Shu server answers {status}"));
        relay.intercept(|_| None);
        worker.ends_well();
        assert_eq!(pending_credit(&server, 1), 100);
        assert_eq!(relay.seen("POST /api/v1/volunteers").len(), 1);
    }
}

#[test]
fn a_portal_at_the_start_is_named_and_waited_out_for_as_long_as_its_date_says() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    let headers = "content-type: text/html\r\ndate: Sat, 01 Jan 2000 12:00:00 GMT\r\n\
                   retry-after: Sat, 01 Jan 2000 12:00:02 GMT\r\n";
    relay.intercept(|_| {
        Some(answer(
            "200 OK",
            headers,
            "<html><title>Hotel\nWi-Fi</title>",
        ))
    });
    let worker = start_work(&shell, &relay.url, "--batches 1");
    worker.wait_until_it_says("answers 200 OK (text/html: Hotel Wi-Fi)");
    relay.intercept(|_| None);
    worker.ends_well();
    let requests = relay.seen("");
    assert!(requests[1].at - requests[0].at >= Duration::from_secs(2));
    assert_eq!(pending_credit(&server, 1), 100);
}
