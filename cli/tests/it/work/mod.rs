//! `loshu work`, against the real server.

mod databases;
mod https;
mod identity;
mod interface;
mod keys;
mod machine;
mod outages;
mod proxies;
mod relay;
mod runs;
mod unattended;
mod wrong_results;

use std::process::Command;

use rustix::process::{Pid, Signal, getpriority_process};
use serde_json::json;

use self::relay::Relay;
use crate::process::Process;
use crate::program::Shell;
use crate::support::{Server, wait_for};

const ORDER_5: &str = "--campaign order-5 --batch-size 100";
/// Batches that take far longer than a test.
const LONG_BATCHES: &str = "--campaign order-7 --ids 1-20000 --batch-size 10000";

/// The arguments of a volunteer whose identity is in its shell's directory.
fn work(url: &str, flags: &str) -> String {
    format!("work {url} --identity me.json {flags}")
}

/// The standard output of a command that must succeed.
#[track_caller]
fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The standard error of a command that must end with this status.
#[track_caller]
fn log_of(command: &mut Command, status: i32) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// `command`, started by way of the program and arguments in `wrapper`.
fn wrapped(wrapper: &str, command: &Command) -> Command {
    let mut words = wrapper.split(' ');
    let mut outer = Command::new(words.next().unwrap());
    outer
        .args(words)
        .arg(command.get_program())
        .args(command.get_args());
    outer.envs(
        command
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    outer.current_dir(command.get_current_dir().unwrap());
    outer
}

fn start_work<'a>(shell: &'a Shell, url: &str, flags: &str) -> Process<'a> {
    Process::start(shell, &work(url, flags))
}

/// The seconds that are left of the lease on a batch, if there is one.
fn lease_on(server: &Server, campaign: &str, batch: u32) -> Option<u64> {
    let route = format!("/admin/campaigns/{campaign}/batches/{batch}");
    server.admin().get(&route).ok()["leases"][0]["expires_in"].as_u64()
}

/// Waits until the lease on the first batch gets more time than it had.
#[track_caller]
fn wait_for_renewal(server: &Server) {
    let mut before = wait_for("a lease", || lease_on(server, "order-7", 1));
    wait_for("its renewal", || {
        let left = lease_on(server, "order-7", 1).expect("the lease has run out");
        (left > std::mem::replace(&mut before, left)).then_some(())
    });
}

#[test]
fn two_clients_finish_campaigns_of_both_kinds_and_end() {
    let server = Server::start(&format!("{ORDER_5} --campaign order-4"));
    let shells = [Shell::new(), Shell::new()];
    let ada = start_work(
        &shells[0],
        server.url(),
        "--name Ada --team Analysts --threads 2",
    );
    ada.wait_until_it_says("waits for another volunteer");
    assert_eq!(server.campaign("order-5")["confirmed_units"], 0);
    start_work(&shells[1], server.url(), "--name 洛書").ends_well();
    ada.ends_well();

    assert_eq!(server.campaign("order-5")["total"], "48544");
    assert_eq!(server.campaign("order-4")["total"], "48");
    let leaders = server.stranger().get("/leaderboard").ok();
    assert_eq!(
        [
            &leaders["entries"][0]["team"],
            &leaders["entries"][1]["name"]
        ],
        ["Analysts", "洛書"]
    );
}

#[test]
fn it_runs_at_low_priority_and_a_signal_hands_its_leases_back() {
    let server = Server::start(LONG_BATCHES);
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let shell = Shell::new();
        let command = shell.command(&work(server.url(), "--threads 2"));
        // The tests themselves may run under nohup.
        let worker = Process::spawn(&shell, &mut wrapped("env --default-signal", &command));
        let is_leased = |batch| lease_on(&server, "order-7", batch).is_some();
        wait_for("two leases", || {
            (is_leased(1) && is_leased(2)).then_some(())
        });
        assert_eq!(
            getpriority_process(Some(Pid::from_child(&worker.child))),
            Ok(19)
        );
        worker.signal(signal);
        worker.ends_well();
        assert!(!is_leased(1) && !is_leased(2));
    }
}

#[test]
fn under_nohup_it_outlasts_its_terminal_and_keeps_its_lease() {
    let server = Server::start(&format!("{LONG_BATCHES} --lease-seconds 6"));
    let shell = Shell::new();
    let command = shell.command(&work(server.url(), "--threads 1 --cpu 10"));
    let worker = Process::spawn(&shell, &mut wrapped("nohup", &command));
    worker.wait_until_it_says("Volunteer 1");
    worker.signal(Signal::HUP);
    wait_for_renewal(&server);
    wait_for_renewal(&server);
    worker.signal(Signal::TERM);
    worker.ends_well();
}

#[test]
fn it_counts_the_chosen_campaign_and_passes_over_one_that_it_does_not_know() {
    let server = Server::start(&format!("{ORDER_5} --campaign order-4"));
    let (shell, relay) = (Shell::new(), Relay::start(server.url(), None));
    let said = |flags: &str| log_of(&mut shell.command(&work(&relay.url, flags)), 0);
    shell.fails(
        &work(&relay.url, "--campaign order-9"),
        "no campaign order-9, only order-5, order-4",
    );
    assert!(relay.seen("POST").is_empty());
    assert!(said("--batches 1").contains("Sent order-5"));
    assert!(said("--batches 1 --campaign order-4").contains("Sent order-4"));

    let mut campaigns = server.stranger().get("/campaigns").ok();
    campaigns[0]["problem"] = json!({"kind": "cubes", "order": 5});
    let later = relay::answer("200 OK", "loshu-build: later\r\n", &campaigns.to_string());
    let database = database_header(&server);
    let later = later.replacen("\r\n", &format!("\r\n{database}\r\n"), 1);
    relay.intercept(move |request| request.contains("/campaigns ").then(|| later.clone()));
    let log = said("--batches 1");
    assert!(
        log.contains("cannot count order-5, so update it") && log.contains("Sent order-4"),
        "{log}"
    );
    shell.fails(
        &work(&relay.url, "--campaign order-5"),
        "cannot count order-5",
    );
}

/// The line of the server's answers that names its database.
fn database_header(server: &Server) -> String {
    let answer = relay::ask(server.url(), "GET /healthz HTTP/1.1\r\nhost: loshu\r\n\r\n").unwrap();
    let line = answer
        .lines()
        .find(|line| line.starts_with("loshu-database: "));
    line.unwrap().into()
}

#[test]
fn a_log_that_cannot_be_written_does_not_end_the_work() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let (reader, log) = std::io::pipe().unwrap();
    drop(reader);
    let output = shell
        .command(&work(server.url(), "--batches 2"))
        .stderr(log)
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("200 pending"),
        "{output:?}"
    );
}

#[test]
fn what_will_not_mend_itself_ends_it_with_one_line() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    shell.fails(&work("loshu.example.org", ""), "such as https://");
    shell.fails(
        &work(&format!("{}/admin", server.url()), ""),
        "cannot work for",
    );
    shell.fails(
        &work(server.url(), &format!("--name {}", "a".repeat(41))),
        "40",
    );

    shell.succeeds(&work(server.url(), "--batches 1"));
    server
        .admin()
        .post("/admin/actions", json!({"action": "block", "volunteer": 1}))
        .ok();
    let output = shell.run(&work(server.url(), ""));
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("blocked"),
        "{output:?}"
    );
}
