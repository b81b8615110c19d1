//! Faults of the machine and of the server that nobody is there to mend.

use std::{fs, thread};

use rustix::process::Signal;
use serde_json::json;

use super::outages::{kept, pending_credit};
use super::relay::{self, Relay, answer};
use super::{LONG_BATCHES, ORDER_5, lease_on, log_of, start_work, work, wrapped};
use crate::process::Process;
use crate::program::Shell;
use crate::support::{Server, wait_for};

const FROM_SERVER: &str = "loshu-build: any\r\n";

#[test]
fn a_result_that_always_gets_500_is_kept_and_work_goes_on_also_after_a_restart() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let database = rusqlite::Connection::open(server.shell.path("loshu.db")).unwrap();
    let fault = "CREATE TRIGGER fault BEFORE INSERT ON results WHEN new.batch = 1
                 BEGIN SELECT RAISE(ABORT, 'no'); END";
    database.execute_batch(fault).unwrap();
    for (flags, credit) in [("--batches 3", 200), ("--batches 1", 300)] {
        let log = log_of(&mut shell.command(&work(server.url(), flags)), 0);
        assert!(
            log.contains("Keeping order-5, IDs 1-100 to try again later"),
            "{log}"
        );
        assert_eq!(
            (pending_credit(&server, 1), kept(&shell, "json")),
            (credit, 1)
        );
    }
    let worker = start_work(&shell, server.url(), "");
    worker.wait_until_it_says("to try again later");
    database.execute_batch("DROP TRIGGER fault").unwrap();
    worker.wait_until_it_says("Sent order-5, IDs 1-100");
}

/// Stops one thread of a child process, for as long as the calling thread lives. No signal can.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "rustix has no ptrace")]
fn freeze_thread(id: libc::pid_t) {
    for request in [libc::PTRACE_SEIZE, libc::PTRACE_INTERRUPT] {
        // SAFETY: these two requests touch no memory.
        let outcome = unsafe { libc::ptrace(request, id, 0_usize, 0_usize) };
        assert_eq!(outcome, 0, "{}", std::io::Error::last_os_error());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_hung_thread_loses_its_lease_and_is_replaced() {
    let server = Server::start(&format!("{LONG_BATCHES} --lease-seconds 8"));
    let (shell, relay) = (Shell::new(), Relay::start(server.url(), None));
    let worker = start_work(&shell, &relay.url, "--threads 1 --cpu 10");
    worker.wait_until_it_says("self-test of order-7 passed");
    let counting = || {
        let threads = fs::read_dir(format!("/proc/{}/task", worker.child.id()))
            .unwrap()
            .flatten();
        let counting = threads
            .filter(|it| fs::read(it.path().join("comm")).is_ok_and(|name| name == b"count\n"));
        Vec::from_iter(counting.map(|it| it.file_name().to_str().unwrap().parse::<i32>().unwrap()))
    };
    let freeze = || {
        wait_for("a renewal", || relay.seen("/renew").pop());
        freeze_thread(counting()[0]);
        worker.wait_until_it_says("Handing back order-7, IDs 1-10000: its thread hangs");
        wait_for("another thread", || (counting().len() == 2).then_some(()));
        assert_eq!(relay.seen("/hand-back").len(), 1);
        worker.signal(Signal::TERM);
        wait_for("the second hand-back", || {
            relay.seen("/hand-back").get(1).cloned()
        });
    };
    thread::scope(|scope| drop(scope.spawn(freeze)));
    worker.ends_well();
    assert_eq!(
        [1, 2].map(|batch| lease_on(&server, "order-7", batch)),
        [None; 2]
    );
}

#[test]
fn with_too_little_memory_it_says_so_and_counts_a_smaller_campaign_or_on_fewer_threads() {
    let server = Server::start("--campaign order-8-folded --campaign order-5 --audit-rate 0");
    let shell = Shell::new();
    let within = |mebibytes: u64, flags| {
        let limit = format!("prlimit --data={}", mebibytes << 20);
        wrapped(&limit, &shell.command(&work(server.url(), flags)))
    };
    let too_little = "there is too little memory for order-8-folded: a thread takes";
    assert!(log_of(&mut within(64, "--campaign order-8-folded"), 1).contains(too_little));
    assert!(!shell.path("me.json").exists(), "it has not signed up");
    let log = log_of(&mut within(64, "--batches 1"), 0);
    assert!(
        log.contains(too_little) && log.contains("Sent order-5"),
        "{log}"
    );
    assert_eq!(lease_on(&server, "order-8-folded", 1), None);

    let worker = Process::spawn(&shell, &mut within(128, "--threads 3 --cpu 10"));
    worker.wait_until_it_says("there is memory for only 1 of 3 threads on order-8-folded");
    worker.signal(Signal::TERM);
    worker.ends_well();
    assert_eq!(server.campaign("order-8-folded")["active_volunteers"], 0);
}

#[test]
fn one_thread_holds_the_memory_of_one_job_however_many_it_has_run() {
    let server = Server::start("--campaign order-8-folded --ids 1-3 --audit-rate 0");
    let shell = Shell::new();
    let worker = start_work(&shell, server.url(), "--threads 1 --no-yield");
    wait_for("three results", || {
        (server.campaign("order-8-folded")["waiting_batches"] == 3).then_some(())
    });
    let status = fs::read_to_string(format!("/proc/{}/status", worker.child.id())).unwrap();
    let peak = status
        .split_whitespace()
        .skip_while(|it| *it != "VmHWM:")
        .nth(1);
    let mebibytes = peak.unwrap().parse::<u32>().unwrap() >> 10;
    assert!((64..140).contains(&mebibytes), "{mebibytes} MiB");
}

/// A limit on the size of the client's files stands in for the full disk.
#[test]
fn on_a_full_disk_it_does_not_sign_up_but_a_known_volunteer_goes_on() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let line = work(server.url(), "--batches 1");
    let mut full = wrapped("prlimit --fsize=0", &shell.command(&line));
    full.env("XDG_STATE_HOME", shell.path("state"))
        .env("TMPDIR", shell.path(""));
    assert!(log_of(&mut full, 1).contains("cannot keep a key in me.json, so it does not sign up"));
    assert!(shell.succeeds(&line).starts_with("Volunteer 1:"));
    assert!(log_of(&mut full, 0).contains("A result is kept in memory only"));
    assert_eq!(pending_credit(&server, 1), 200);
}

#[test]
fn it_outlasts_a_server_that_refuses_its_requests_during_an_upgrade() {
    let flags = "--campaign order-5 --ids 1-20";
    let (mut server, shell) = (Server::start(flags), Shell::new());
    let relay = Relay::start(server.url(), None);
    let worker = start_work(&shell, &relay.url, "");
    worker.wait_until_it_says("waits for another volunteer");
    let refusal = json!({"error": "not-found", "message": "there is no such route"}).to_string();
    relay.intercept(move |_| Some(answer("404 Not Found", FROM_SERVER, &refusal)));
    worker.wait_until_it_says("no such route");
    server.restart("--campaign order-5 --campaign order-4");
    relay.point_at(server.url());
    relay.intercept(|_| None);
    worker.wait_until_it_says("Sent order-4");
}

#[test]
fn a_server_without_the_route_for_many_leases_gets_them_back_one_by_one() {
    let (server, shell) = (Server::start(LONG_BATCHES), Shell::new());
    let (relay, url) = (Relay::start(server.url(), None), server.url().to_owned());
    relay.intercept(move |request| {
        let unknown = request
            .contains("/hand-back")
            .then(|| request.replace("/leases/hand-back", "/unknown"));
        relay::ask(&url, &unknown?).ok()
    });
    let worker = start_work(&shell, &relay.url, "--threads 1 --cpu 10");
    wait_for("a lease", || lease_on(&server, "order-7", 1));
    worker.signal(Signal::TERM);
    worker.ends_well();
    assert_eq!(lease_on(&server, "order-7", 1), None);
}

#[test]
fn a_gateway_that_drops_the_key_does_not_make_it_sign_up_again_and_again() {
    let (server, shell) = (Server::start(ORDER_5), Shell::new());
    let (relay, url) = (Relay::start(server.url(), None), server.url().to_owned());
    relay.intercept(move |request| {
        relay::ask(&url, &request.replace("authorization:", "x-dropped:")).ok()
    });
    shell.fails(
        &work(&relay.url, ""),
        "removes or replaces the header Authorization",
    );
    assert_eq!(relay.seen("POST /api/v1/volunteers").len(), 1);
}

#[test]
fn each_answer_to_a_result_has_the_outcome_that_the_table_says() {
    let table = include_str!("../../../../crates/protocol/tests/volunteer-cases.json");
    let table: serde_json::Value = serde_json::from_str(table).unwrap();
    let server = Server::start("--campaign order-5 --batch-size 10 --rate-limit 0");
    let check = |case: &serde_json::Value| {
        let (shell, relay) = (Shell::new(), Relay::start(server.url(), None));
        let headers = if case["from_server"] == true {
            FROM_SERVER
        } else {
            ""
        };
        let body = case["body"]
            .as_str()
            .map_or(case["body"].to_string(), Into::into);
        let once = std::sync::Mutex::new(Some(answer(
            &format!("{} X", case["status"]),
            headers,
            &body,
        )));
        relay
            .intercept(move |request| once.lock().unwrap().take_if(|_| request.starts_with("PUT")));
        shell.succeeds(&work(&relay.url, "--batches 1"));
        let tries = relay.seen("PUT ").len();
        let outcome = match (tries, kept(&shell, "json"), kept(&shell, "refused")) {
            (1, 0, 0) => "delivered",
            (2, 0, 0) if relay.seen("PATCH ").is_empty() => "retry",
            (2, 0, 0) => "keep",
            (1, 0, 1) => "set-aside",
            other => panic!("{case}: {other:?}"),
        };
        assert_eq!(outcome, case["outcome"], "{case}");
    };
    thread::scope(|scope| {
        for case in table["answers"]["cases"].as_array().unwrap() {
            scope.spawn(|| check(case));
        }
    });
}
