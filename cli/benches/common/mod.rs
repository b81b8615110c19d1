//! What the benchmarks share, the tests' harness included.

#![allow(dead_code, unused_imports, reason = "each benchmark uses only a part")]

#[path = "../../tests/it/program.rs"]
pub mod program;
#[path = "../../tests/it/support/mod.rs"]
pub mod support;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

#[derive(Default)]
pub struct Latencies(pub Vec<Duration>);

impl Latencies {
    pub fn time<T>(&mut self, request: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let reply = request();
        self.0.push(started.elapsed());
        reply
    }

    /// Milliseconds, here and below.
    pub fn median(&self) -> f64 {
        self.percentile(50)
    }

    pub fn p99(&self) -> f64 {
        self.percentile(99)
    }

    fn percentile(&self, percent: usize) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort();
        sorted[sorted.len() * percent / 100].as_secs_f64() * 1e3
    }
}

pub fn peak_memory(server: &support::Server) -> String {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid().as_raw_pid()));
    let status = status.unwrap_or_default();
    let mut words = status
        .split_whitespace()
        .skip_while(|&word| word != "VmHWM:");
    match words.nth(1).and_then(|word| word.parse::<u64>().ok()) {
        Some(kibibytes) => format!("{} MiB", kibibytes / 1024),
        None => "not known on this system".into(),
    }
}

pub fn allow_many_connections() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: maximum,
            maximum,
        },
    );
}

/// Whether the command line names this part of a benchmark, or names none.
pub fn is_wanted(part: &str) -> bool {
    let words = std::env::args().skip(1);
    let named: Vec<_> = words.filter(|word| !word.starts_with('-')).collect();
    named.is_empty() || named.iter().any(|name| name == part)
}

/// Seconds of CPU time that the server has used, on Linux, with the threads that have ended.
pub fn cpu_seconds(server: &support::Server) -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.pid().as_raw_pid()));
    let stat = stat.unwrap();
    let user_and_system = stat.split(' ').skip(13).take(2);
    let ticks = user_and_system.map(|ticks| ticks.parse::<f64>().unwrap());
    ticks.sum::<f64>() / TICKS_A_SECOND
}

/// Seconds of CPU time that each of the server's kinds of thread has used, on Linux.
pub fn cpu_by_thread(server: &support::Server) -> BTreeMap<String, f64> {
    let read = |thread: &std::path::Path| {
        let name = std::fs::read_to_string(thread.join("comm")).ok()?;
        let times = std::fs::read_to_string(thread.join("schedstat")).ok()?;
        let nanoseconds: f64 = times.split(' ').next()?.parse().ok()?;
        Some((name.trim().to_owned(), nanoseconds / 1e9))
    };
    let threads = std::fs::read_dir(format!("/proc/{}/task", server.pid().as_raw_pid()));
    let threads = threads.into_iter().flatten().flatten();
    let mut seconds = BTreeMap::new();
    for (name, used) in threads.filter_map(|thread| read(&thread.path())) {
        *seconds.entry(name).or_default() += used;
    }
    seconds
}
