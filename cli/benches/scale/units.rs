//! Confirms a million units through the real scheduler, and compares a server on that database
//! with one on an empty campaign. Then the admin acts on all of those units.

use std::time::{Duration, Instant};

use loshu::protocol::RunRequest;
use loshu::scheduler::Policy;
use loshu::trust::party::Party;
use rustix::process::Signal;
use serde_json::json;

use crate::common::support::{Client, Server, World, filler, problem};
use crate::common::{self, Latencies};

const FLAGS: &str = "--campaign order-8 --audit-rate 0 --rate-limit 0";
const UNITS: usize = 1_000_000;
const VOLUNTEERS: usize = 1000;
const REQUESTS: usize = 2000;

/// The volunteers come from a hundred networks, and take turns.
fn confirm_units() -> World {
    let policy = Policy {
        audit_rate: Some(0.0),
        ..Policy::default()
    };
    let mut world = World::new("order-8", None, 1, policy, 1);
    let address = |number| format!("203.0.{}.1", number % 100);
    let crowd: Vec<Party> = (0..VOLUNTEERS)
        .map(|number| world.volunteer_at(&address(number)))
        .collect();
    let request = RunRequest {
        campaigns: Some(vec!["order-8".into()]),
        build: None,
        runs: None,
    };
    let problem = problem("order-8");
    for _ in 0..UNITS * 2 / VOLUNTEERS {
        let round = world.schedule(|scheduler| {
            crowd.iter().try_for_each(|&party| {
                let lease = scheduler.lease_run(party, &request)?.unwrap();
                let (answers, build) = (filler(&problem, &lease), Some("bench".into()));
                scheduler.submit(party, &lease.id, answers, build).map(drop)
            })
        });
        round.unwrap();
        world.pass(1);
    }
    assert_eq!(world.progress().confirmed_units as usize, UNITS);
    world
}

const TIMED: [&str; 5] = ["lease", "result", "status", "unit", "own credit"];

fn time_requests(volunteer: &Client, latencies: &mut [Latencies; 5]) {
    let lease = latencies[0].time(|| volunteer.lease()).unwrap();
    latencies[1].time(|| volunteer.submit(&lease, &[7])).ok();
    latencies[2]
        .time(|| volunteer.get("/campaigns/order-8"))
        .ok();
    latencies[3]
        .time(|| volunteer.get(&format!("/campaigns/order-8/units/{}", lease.first)))
        .ok();
    latencies[4].time(|| volunteer.me());
}

/// Times a volunteer's leases from before an action on every batch until a second into its job.
fn time_leases_during(server: &Server, action: &str) {
    let (admin, volunteer) = (server.admin(), server.volunteer("Cy"));
    let body = json!({"action": action, "campaign": "order-8", "batch": 1, "through": UNITS});
    let mut leases = Latencies::default();
    std::thread::scope(|scope| {
        let acting = scope.spawn(|| {
            admin.post("/admin/actions", body).ok();
            std::thread::sleep(Duration::from_secs(1));
        });
        while !acting.is_finished() {
            let lease = leases.time(|| volunteer.lease()).unwrap();
            leases.time(|| volunteer.delete(&format!("/leases/{}", lease.id)));
        }
    });
    let job = admin.get("/admin/jobs").ok()["jobs"][0].take();
    let cancel = json!({"action": "cancel", "job": job["id"]});
    admin.post("/admin/actions", cancel).ok();
    println!(
        "The slowest write during `{action}` on a million batches took {:.0} ms.",
        leases.0.iter().max().unwrap().as_secs_f64() * 1e3,
    );
}

pub fn run() {
    let shell = confirm_units().shell.clone();
    let bytes = std::fs::metadata(shell.path("loshu.db")).unwrap().len() as f64 / UNITS as f64;

    let mut starts = [0.0; 2];
    let mut start = |which: usize, start: &dyn Fn() -> Server| {
        let started = Instant::now();
        let server = start();
        starts[which] = started.elapsed().as_secs_f64() * 1e3;
        server
    };
    let mut servers = [
        start(0, &|| Server::start(FLAGS)),
        start(1, &|| Server::start_in(&shell, FLAGS)),
    ];
    let pairs = servers
        .each_ref()
        .map(|server| ["Ada", "Bob"].map(|name| server.volunteer(name)));
    let mut latencies: [[Latencies; 5]; 2] = Default::default();
    // Ada works alone at first, so that her own waiting batches pile up in the way of her leases.
    for request in 0..REQUESTS {
        for (pair, latencies) in pairs.iter().zip(&mut latencies) {
            time_requests(&pair[request * 2 / REQUESTS], latencies);
        }
    }

    println!("| median, ms | empty campaign | a million units confirmed | ratio |");
    println!("|---|---|---|---|");
    let row = |name, [empty, full]: [f64; 2]| {
        println!("| {name} | {empty:.2} | {full:.2} | {:.2} |", full / empty)
    };
    row("start, once", starts);
    for (place, name) in TIMED.into_iter().enumerate() {
        row(name, latencies.each_ref().map(|all| all[place].median()));
    }
    let finished = bytes * f64::from(problem("order-8").last_id()) / 1e9;
    println!(
        "\nA unit takes {bytes:.0} bytes, so the finished database will have {finished:.1} GB."
    );
    println!(
        "The server's peak memory: {}.",
        common::peak_memory(&servers[1])
    );
    for action in ["recount", "reopen"] {
        time_leases_during(&servers[1], action);
    }
    assert!(servers[1].stop(Signal::TERM).success());
}
