use std::collections::BTreeMap;
use std::fs;
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use rusqlite::Connection;
use rustix::process::Signal;
use serde_json::json;

use super::SMALL;
use crate::program::Shell;
use crate::support::{Server, truth};

const SERVE: &str = "serve --listen 127.0.0.1:0";

fn files(shell: &Shell) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(shell.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

#[track_caller]
fn fails_and_changes_nothing(shell: &Shell, line: &str, cause: &str) {
    let before = files(shell);
    shell.fails(line, cause);
    assert!(files(shell) == before, "loshu {line} changed a file");
}

fn stopped_server() -> Arc<Shell> {
    let mut server = Server::start(SMALL);
    assert!(server.stop(Signal::TERM).success());
    server.shell.clone()
}

#[test]
fn bad_flags_get_one_line_and_leave_no_file() {
    let shell = Shell::new();
    for (flags, cause) in [
        ("--campaign order-6", "order-5"),
        ("--ids 9-3", "above the last"),
        ("--campaign order-5 --ids 1-463", "462"),
        ("--batch-size 0", "--batch-size"),
        ("--batch-size order-6=5", "no campaign \"order-6\""),
        ("--batch-size 5,order-7=6", "twice for order-7"),
        ("--ids order-5=1-463", "462"),
        ("--public-url example.org", "such as https://"),
        ("--audit-rate 1.5", "from 0 to 1"),
        ("--audit-rate NaN", "from 0 to 1"),
        ("--lease-seconds 0", "--lease-seconds"),
        ("--trusted-proxy 10.0.0.0/33", "such as 10.0.0.0/8"),
        ("--db no/such/folder.db", "cannot create no/such/folder.db"),
        ("--db .", "cannot open ."),
    ] {
        fails_and_changes_nothing(&shell, &format!("{SERVE} {flags}"), cause);
    }
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("serve --listen {}", taken.local_addr().unwrap());
    fails_and_changes_nothing(&shell, &line, "already in use");
}

#[test]
fn a_file_that_is_not_our_database_is_left_alone() {
    let shell = Shell::new();
    shell.write("notes.txt", "not a database");
    let foreign = Connection::open(shell.path("foreign.db")).unwrap();
    foreign
        .execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE recipes (name)")
        .unwrap();
    drop(foreign);
    for file in ["notes.txt", "foreign.db"] {
        for command in [SERVE, "backup copy.db", "admin-token --reset"] {
            fails_and_changes_nothing(
                &shell,
                &format!("{command} --db {file}"),
                "not a Lo Shu database",
            );
        }
    }
    for command in ["backup copy.db", "admin-token --reset"] {
        fails_and_changes_nothing(&shell, command, "cannot open loshu.db");
    }
}

#[test]
fn a_database_from_a_newer_version_is_left_alone() {
    let shell = stopped_server();
    let database = Connection::open(shell.path("loshu.db")).unwrap();
    database.execute_batch("PRAGMA user_version = 99").unwrap();
    drop(database);
    fails_and_changes_nothing(&shell, SERVE, "newer version");
}

#[test]
fn flags_that_contradict_the_database_change_nothing() {
    let mut server = Server::start(SMALL);
    server.volunteer("Ada").work(truth);
    assert!(server.stop(Signal::TERM).success());
    let shell = server.shell.clone();
    let line = format!("{SERVE} --campaign order-5 --campaign order-7");
    fails_and_changes_nothing(
        &shell,
        &format!("{line} --ids 1-31"),
        "order-5 has IDs 1-30",
    );
    fails_and_changes_nothing(&shell, &format!("{line} --batch-size 20"), "batches of 10");
    let server = Server::start_in(&shell, "--campaign order-5");
    assert_eq!(server.campaign("order-5")["partial"], true);
}

#[test]
fn any_campaign_can_be_sized_until_it_has_a_result() {
    let mut server = Server::start("--campaign order-5,order-7");
    let ada = server.volunteer("Ada");
    let stale = ada.lease().unwrap();
    server.restart(
        "--campaign order-5,order-7 --batch-size 7,order-7=500 --ids order-5=11-30 --ids order-4=1-9",
    );
    let size = |name| {
        let campaign = server.campaign(name);
        json!(["state", "first", "last", "batch_size"].map(|field| &campaign[field]))
    };
    assert_eq!(size("order-5"), json!(["running", 11, 30, 7]));
    assert_eq!(size("order-7"), json!(["running", 1, 817_190, 500]));
    assert_eq!(size("order-4"), json!(["paused", 1, 9, 20]));

    let ada = ada.at(&server);
    ada.submit(&stale, &truth(&stale)).refused(404, "not-found");
    for volunteer in [ada, server.volunteer("Bob")] {
        let units = [(); 3].map(|()| volunteer.work(truth).first);
        assert_eq!(units, [11, 18, 25]);
    }
    server.wait_for_state("order-5", "accepted");
}

#[test]
fn a_second_server_on_the_same_database_is_refused_by_any_of_its_names() {
    let server = Server::start(SMALL);
    std::os::unix::fs::symlink("loshu.db", server.shell.path("link.db")).unwrap();
    for name in ["loshu.db", "link.db"] {
        server
            .shell
            .fails(&format!("{SERVE} --db {name}"), "another server");
    }
    server.volunteer("Ada").work(truth);
}

#[test]
fn a_campaign_that_is_no_longer_offered_still_takes_results() {
    let mut server = Server::start(SMALL);
    let ada = server.volunteer("Ada");
    let lease = ada.lease().unwrap();
    server.restart("--campaign order-4");
    let ada = ada.at(&server);
    assert_eq!(server.campaign("order-5")["state"], "paused");
    assert_eq!(ada.lease().unwrap().campaign, "order-4");
    ada.submit(&lease, &truth(&lease)).ok();
}

#[test]
fn every_flag_has_a_variable() {
    let shell = Arc::new(Shell::new());
    let help = shell.succeeds("serve --help");
    let flags = help
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--")?.split(' ').next());
    let variables: Vec<_> = flags
        .map(|flag| flag.to_uppercase().replace('-', "_"))
        .collect();
    assert!(variables.len() >= 16);
    for variable in variables {
        assert!(
            help.contains(&format!("[env: LOSHU_{variable}=")),
            "{variable}"
        );
    }

    let mut command = Server::command(&shell, "--batch-size 4");
    command.envs([
        ("LOSHU_CAMPAIGN", "order-5,order-4"),
        ("LOSHU_BATCH_SIZE", "3"),
        ("LOSHU_TRUSTED_PROXY", "::1,127.0.0.1"),
        ("LOSHU_ALLOW_SAME_NETWORK", "1"),
    ]);
    let server = Server::spawn(&shell, command);
    let ada = server.volunteer("Ada").forwarded_for("203.0.113.7");
    let campaigns = ada.get("/campaigns").ok();
    assert!(campaigns[0]["batch_size"] == 4 && campaigns[1]["name"] == "order-4");
    assert_eq!(ada.me()["needs_other_network"], false);
}
