//! What a person gives `loshu work`, and what it tells them.

use std::io::Write;

use rustix::process::Signal;

use super::outages::pending_credit;
use super::relay::{Relay, answer};
use super::{ORDER_5, log_of, start_work, work};
use crate::process::Process;
use crate::program::Shell;
use crate::support::Server;

/// Batches of about a second at a tenth of a core.
const SHORT_BATCHES: &str = "--campaign order-7 --batch-size 4 --audit-rate 0";

#[test]
fn a_link_chooses_the_campaign_unless_a_flag_does() {
    let (server, shell) = (
        Server::start(&format!("{ORDER_5} --campaign order-4")),
        Shell::new(),
    );
    let link = format!("{}/?from=post&campaign=order%2D4#you", server.url());
    let said = |flags| log_of(&mut shell.command(&work(&link, flags)), 0);
    assert!(said("--batches 1").contains("Sent order-4"));
    assert!(said("--batches 1 --campaign order-5").contains("Sent order-5"));
}

#[track_caller]
fn assert_finished(server: &Server, log: &str) {
    let after = log.split_once("Finishing the batches under way").unwrap().1;
    assert!(after.contains("Sent order-7"), "{log}");
    assert_eq!(
        pending_credit(server, 1),
        4 * log.matches("Sent order-7").count() as i64
    );
    assert_eq!(server.campaign("order-7")["active_volunteers"], 0);
}

#[test]
fn a_signal_has_it_finish_its_run_and_then_stop() {
    let (server, shell) = (Server::start(SHORT_BATCHES), Shell::new());
    let worker = start_work(&shell, server.url(), "--threads 1 --cpu 10");
    worker.wait_until_it_says("self-test");
    worker.signal(Signal::USR1);
    worker.ends_well();
    assert_finished(&server, &shell.read("log"));
}

#[test]
fn a_terminal_names_the_key_that_finishes_and_ctrl_c_still_stops_at_once() {
    for (campaign, keys) in [(SHORT_BATCHES, "\x1c"), (super::LONG_BATCHES, "\x1c\x03")] {
        let (server, shell) = (Server::start(campaign), Shell::new());
        let arguments = work(server.url(), "--threads 1 --cpu 10");
        let line = format!("exec '{}' {arguments}", env!("CARGO_BIN_EXE_loshu"));
        let script = [
            "--default-signal",
            "SHELL=/bin/sh",
            "script",
            "-qec",
            &line,
            "/dev/null",
        ];
        let mut terminal = Process::by_env(&shell, script);
        assert!(
            terminal
                .wait_until("out", "self-test")
                .contains("Press Ctrl-\\ to finish")
        );
        for key in keys.bytes() {
            terminal
                .child
                .stdin
                .as_mut()
                .unwrap()
                .write_all(&[key])
                .unwrap();
            terminal.wait_until("out", "Finishing");
        }
        terminal.ends_well();
        match keys.len() {
            1 => assert_finished(&server, &shell.read("out")),
            _ => assert_eq!(super::lease_on(&server, "order-7", 1), None),
        }
    }
}

#[test]
fn a_password_is_refused_with_the_reason_and_never_printed() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let relay = Relay::start(server.url(), None);
    let host = relay.url.trim_start_matches("http://");
    for (start, cause) in [
        (
            "http://ada:secret",
            "cannot log in with a user name and password",
        ),
        ("htp://ada:secret", "cannot log in"),
        ("http://ada:secret/more", "cannot log in"),
        ("ada:secret", "such as https://"),
    ] {
        let log = log_of(&mut shell.command(&work(&format!("{start}@{host}"), "")), 2);
        assert!(log.contains(cause) && !log.contains("secret"), "{log}");
    }
    for line in [
        "work http://ada:12/secret@HOST --print-key",
        "work http://HOST http://ada:secret@HOST",
        "work --threads http://ada:secret@HOST",
        "http://ada:secret@HOST",
    ] {
        shell.fails(&line.replace("HOST", host), "http://***@");
    }
    assert!(relay.seen("").is_empty());
    relay.intercept(|_| {
        Some(answer(
            "401 Unauthorized",
            "www-authenticate: Basic\r\n",
            "",
        ))
    });
    start_work(&shell, &relay.url, "").wait_until_it_says("asks for a password");
}

#[test]
fn the_systemd_unit_logs_only_the_total_with_its_time() {
    let server = Server::start("--campaign order-5 --batch-size 231 --local-workers 1");
    let unit = include_str!("../../../../deploy/loshu-work.service");
    let line = unit
        .lines()
        .find_map(|line| line.strip_prefix("ExecStart=/usr/local/bin/loshu "));
    let line = line
        .unwrap()
        .replace("${STATE_DIRECTORY}", ".")
        .replace("$LOSHU_WORK", server.url());
    let log = log_of(&mut Shell::new().command(&line), 0);
    let (time, text) = log.split_once(' ').unwrap();
    assert_eq!(
        time.replace(|it: char| it.is_ascii_digit(), "0"),
        "0000-00-00T00:00:00Z"
    );
    assert_eq!(text, "order-5 is accepted. Its total is 48,544.\n");
}

#[test]
fn its_build_is_named_by_version_revision_and_back_end() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let log = log_of(&mut shell.command(&work(server.url(), "--batches 1")), 0);
    let builds = server.admin().get("/admin/builds").ok();
    let build = builds["builds"][0]["build"].as_str().unwrap();
    let parts: Vec<_> = build.splitn(4, '-').collect();
    assert_eq!(parts[..2], ["native", env!("CARGO_PKG_VERSION")]);
    assert!(
        parts[2].len() == 12 && u64::from_str_radix(parts[2], 16).is_ok(),
        "{build}"
    );
    assert_eq!(parts[3], counter_wasm::Backend::best().name());
    assert!(log.contains(build), "{log}");
}
