//! As a real server runs: behind a proxy, with audits and limits on, and with every volunteer's
//! page open. A batch is one pair.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use loshu::protocol::Lease;

use crate::answers;
use crate::common::support::Client;
use crate::common::{self, Latencies};
use crate::crowd::{Crowd, Sample};

const FLAGS: &str = "--campaign order-7 --batch-size 1 --trusted-proxy 127.0.0.1/32";
/// With this between a volunteer's results, the crowd sends 2,050 a second.
const PACE: Duration = Duration::from_millis(487);
const ROUNDS: u32 = 30;
/// The first pairs of order 7: more than the rounds can use.
const PAIRS: u32 = 16_000;

/// What the donate page asks for while its campaign moves, and how often.
const POLLED: [&str; 4] = [
    "/campaigns",
    "/volunteers/me",
    "/campaigns/order-7/map",
    "/campaigns/order-7/history",
];
const POLL_GAP: Duration = Duration::from_secs(4);
const PAGES_A_THREAD: usize = 10;

fn poll(pages: &[Client], mut due: Instant, is_over: &AtomicBool) -> Latencies {
    let mut latencies = Latencies::default();
    for page in pages.iter().cycle() {
        thread::sleep(due.saturating_duration_since(Instant::now()));
        if is_over.load(Ordering::Relaxed) {
            break;
        }
        for route in POLLED {
            let reply = latencies.time(|| page.get(route));
            assert_eq!(reply.status, 200, "{reply:?}");
        }
        due += POLL_GAP / pages.len() as u32;
    }
    latencies
}

pub fn run() {
    let answers = answers::first(PAIRS);
    let count = &|lease: &Lease| vec![answers[lease.first as usize - 1]];
    let crowd = Crowd::gather(FLAGS);
    let (mut sample, mut pages) = (Sample::default(), Latencies::default());
    let (is_over, cpu_before) = (
        &AtomicBool::new(false),
        common::cpu_by_thread(&crowd.server),
    );
    thread::scope(|scope| {
        let groups = crowd.volunteers.chunks(PAGES_A_THREAD);
        let (start, gap) = (Instant::now(), POLL_GAP / crowd.volunteers.len() as u32);
        let pollers = (0..).zip(groups);
        let pollers = pollers
            .map(|(place, group)| scope.spawn(move || poll(group, start + gap * place, is_over)));
        let pollers: Vec<_> = pollers.collect();
        // The pages have to stop even if the volunteers fail.
        let worked = scope.spawn(|| crowd.work(ROUNDS, PACE, count, &mut sample));
        let worked = worked.join();
        is_over.store(true, Ordering::Relaxed);
        for poller in pollers {
            pages.0.extend(poller.join().unwrap().0);
        }
        worked.unwrap();
    });

    Sample::print_header();
    let results = sample.results.0.len();
    sample.print("audits, limits and pages", &format!("0 to {results}"));
    let seen = crowd.server.admin().get("/admin/overview").ok();
    let seen = &seen["campaigns"][0];
    assert_eq!(seen["open_disputes"], 0);
    println!(
        "\nThe pages made {:.0} requests a second, in {:.1} ms (median) and {:.1} ms (p99).",
        pages.0.len() as f64 / sample.elapsed.as_secs_f64(),
        pages.median(),
        pages.p99(),
    );
    println!(
        "The auditor did {} audits, and has {} to go.",
        seen["campaign"]["audited_batches"], seen["audits_due"],
    );
    let cpu = common::cpu_by_thread(&crowd.server);
    for thread in ["tokio-rt-worker", "writer"] {
        let microseconds = (cpu[thread] - cpu_before[thread]) * 1e6 / results as f64;
        println!("CPU time for each result, in the threads named {thread}: {microseconds:.0} µs.");
    }
}
