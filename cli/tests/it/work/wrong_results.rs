//! A volunteer whose machine errs is told at once, and the machine is tested.

use serde_json::json;

use super::relay::{self, Relay};
use super::{log_of, start_work, work};
use crate::program::Shell;
use crate::support::{Server, wait_for};

/// Adds 1 to every residue of the first so many results, as a faulty machine might.
fn spoiling(server: &Server, results: usize) -> Relay {
    let (relay, url) = (Relay::start(server.url(), None), server.url().to_owned());
    let left = std::sync::Mutex::new(0..results);
    relay.intercept(move |request| {
        let (head, body) = request
            .split_once("\r\n\r\n")
            .filter(|_| request.starts_with("PUT"))?;
        left.lock().unwrap().next()?;
        let mut result: serde_json::Value = serde_json::from_str(body).unwrap();
        for count in result["counts"].as_array_mut().unwrap() {
            *count = json!((count.as_str().unwrap().parse::<u64>().unwrap() + 1).to_string());
        }
        let spoilt = result.to_string();
        let head = head.replace(
            &format!("length: {}", body.len()),
            &format!("length: {}", spoilt.len()),
        );
        relay::ask(&url, &format!("{head}\r\n\r\n{spoilt}")).ok()
    });
    relay
}

/// The server's notice to the shell's volunteer, once `/volunteers/me` has this field set.
fn notice_with(field: &str, server: &Server, relay: &Relay, shell: &Shell) -> String {
    let key = shell.succeeds(&work(&relay.url, "--print-key"));
    let volunteer = server.stranger().with_token(key.trim());
    let me = wait_for(field, || {
        Some(volunteer.me()).filter(|me| me[field].as_i64() > Some(0))
    });
    me["notice"].as_str().unwrap().into()
}

/// A paused second campaign keeps a client from ending when the first is accepted.
fn unfinished_server() -> Server {
    let server = Server::start("--campaign order-4 --campaign order-5 --batch-size 5");
    let pause = json!({"action": "pause", "campaign": "order-5"});
    server.admin().post("/admin/actions", pause).ok();
    server
}

fn outvote(server: &Server, relay: &Relay) {
    wait_for("its results", || relay.seen("PUT ").get(6).cloned());
    for name in ["Bob", "Cy"] {
        server.volunteer(name).work_until_idle();
    }
}

#[test]
fn the_first_wrong_result_is_reported_and_the_self_test_is_repeated() {
    let (server, shell) = (unfinished_server(), Shell::new());
    let relay = spoiling(&server, 1);
    let _worker = start_work(&shell, &relay.url, "--threads 1 --no-yield");
    outvote(&server, &relay);
    let notice = notice_with("wrong_results", &server, &relay, &shell);
    wait_for("the notice, and a test after it", || {
        let log = shell.read("log");
        log.split_once(&notice)?
            .1
            .contains("The self-test of order-4 passed")
            .then_some(())
    });
}

#[test]
fn a_pause_and_a_block_come_with_the_servers_words_even_in_a_quiet_log() {
    let (server, shell) = (unfinished_server(), Shell::new());
    let relay = spoiling(&server, usize::MAX);
    let worker = start_work(&shell, &relay.url, "--threads 1 --no-yield --quiet");
    outvote(&server, &relay);
    worker.wait_until_it_says(&notice_with("paused_until", &server, &relay, &shell));
    drop(worker);
    assert!(!shell.read("log").contains("campaign is paused"));

    let block = json!({"action": "block", "volunteer": 1});
    server.admin().post("/admin/actions", block).ok();
    let log = log_of(&mut shell.command(&work(&relay.url, "--quiet")), 1);
    assert!(
        log.contains(&notice_with("id", &server, &relay, &shell)),
        "{log}"
    );
}
