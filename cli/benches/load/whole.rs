//! All of order 7 through a default server: what it costs the server, and how soon it accepts.
//!
//! Each run goes to a newcomer, who causes the most audits. The answers are counted beforehand.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use loshu::protocol::Lease;
use serde_json::{Value, json};

use crate::common::support::Server;
use crate::crowd::Crowd;
use crate::{answers, common};

const PAIRS: u32 = 817_190;
const FLAGS: &str = "--campaign order-7 --trusted-proxy 127.0.0.1/32";
/// What a batch of 250 pairs takes on one core, roughly.
const BATCH_TIME: Duration = Duration::from_millis(600);

/// Plays one core until no batch needs a result, and returns when its last result was stored.
fn work(crowd: &Crowd, turns: &AtomicUsize, answers: &[u64]) -> Option<Instant> {
    let mut last_result = None;
    loop {
        let turn = turns.fetch_add(1, Ordering::Relaxed);
        let volunteer = &crowd.volunteers[turn % crowd.volunteers.len()];
        let reply = volunteer.post("/leases", json!({ "runs": { "order-7": 32 } }));
        match reply.header(loshu::protocol::REASON_HEADER) {
            "" => {}
            "verifying" | "accepted" => return last_result,
            _ => {
                thread::sleep(Duration::from_secs(2));
                continue;
            }
        }
        let run = Lease::into_run(serde_json::from_value(reply.ok()).unwrap());
        thread::sleep(BATCH_TIME * run.len() as u32);
        for lease in run {
            let own = &answers[lease.first as usize - 1..lease.last as usize];
            if volunteer.submit(&lease, own).ok()["standing"] != "unpaid" {
                last_result = Some(Instant::now());
            }
        }
    }
}

fn wait_until(server: &Server, holds: impl Fn(&Value) -> bool) -> Instant {
    while !holds(&server.campaign("order-7")) {
        thread::sleep(Duration::from_millis(250));
    }
    Instant::now()
}

/// A crowd that comes after the seal leaves the auditor the least time.
fn run_with(cores: u32, comes_after_the_seal: bool, answers: &[u64]) {
    let (start, crowd, turns) = (Instant::now(), Crowd::gather(FLAGS), AtomicUsize::new(0));
    let server = &crowd.server;
    let (last_result, sealed, accepted) = thread::scope(|scope| {
        let await_seal = || wait_until(server, |it| it["seal"]["state"] != "counting");
        let sealed = comes_after_the_seal.then(await_seal);
        let cores = (0..cores).map(|_| scope.spawn(|| work(&crowd, &turns, answers)));
        let cores: Vec<_> = cores.collect();
        let sealed = sealed.unwrap_or_else(await_seal);
        let accepted = wait_until(server, |it| it["state"] != "running");
        let last_results = cores.into_iter().filter_map(|core| core.join().unwrap());
        (last_results.max().unwrap(), sealed, accepted)
    });
    let status = server.campaign("order-7");
    assert_eq!(
        [&status["state"], &status["seal"]["state"]],
        ["accepted", "holds"]
    );
    let [last_result, sealed, accepted] =
        [last_result, sealed, accepted].map(|at| (at - start).as_secs());
    println!(
        "| {cores} | {last_result} | {sealed} | {accepted} | {} | {:.1} | {} |",
        status["audited_batches"],
        common::cpu_seconds(server) / 60.0,
        status["total"].as_str().unwrap(),
    );
}

pub fn run() {
    let answers = answers::first(PAIRS);
    println!(
        "| volunteers' cores | last result, s | seal, s | accepted, s | audits | the server's CPU-minutes | total |"
    );
    println!("|---|---|---|---|---|---|---|");
    run_with(256, true, &answers);
    run_with(16, false, &answers);
}
