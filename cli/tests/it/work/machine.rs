//! The machine stays the owner's. Other tests take the CPU too, so the quick tests here wait for
//! some work to be done, and set only an upper limit on its pace. The long one needs an idle machine.

use std::fs;
use std::process::Command;
use std::time::Instant;

use super::{LONG_BATCHES, work, wrapped};
use crate::process::Process;
use crate::program::Shell;
use crate::support::{Server, wait_for};

/// The percentage of a core that one thread of `loshu work` takes until it has had so many
/// seconds of CPU time. A rival is a busy program on the same core, in a session of its own as another
/// terminal's would be, and at the same low priority, so that only resting can favour it.
fn percent_taken(flags: &str, has_rival: bool, seconds: f64) -> f64 {
    let (server, shell, rival_shell) = (Server::start(LONG_BATCHES), Shell::new(), Shell::new());
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let cores = status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed_list"));
    let core = cores.unwrap().rsplit(['\t', ',', '-']).next().unwrap();
    let on_the_core = format!("setsid taskset -c {core}");
    // A session of its own gets no Ctrl-C, so each ends with this test's process.
    let wrapper = format!("setpriv --pdeathsig KILL {on_the_core}");
    let mut busy = Command::new("nice");
    busy.args(["-n", "19", "sh", "-c", "while :; do :; done"])
        .current_dir(rival_shell.path(""));
    let _rival = has_rival.then(|| Process::spawn(&rival_shell, &mut wrapped(&wrapper, &busy)));

    let command = shell.command(&work(server.url(), &format!("--threads 1 {flags}")));
    let worker = Process::spawn(&shell, &mut wrapped(&wrapper, &command));
    worker.wait_until_it_says("self-test");
    let hundredths_of_a_second = || {
        let stat = fs::read_to_string(format!("/proc/{}/stat", worker.child.id())).unwrap();
        let times = stat
            .rsplit(") ")
            .next()
            .unwrap()
            .split(' ')
            .skip(11)
            .take(2);
        times
            .map(|ticks| ticks.parse::<f64>().unwrap())
            .sum::<f64>()
    };
    let (start, before) = (Instant::now(), hundredths_of_a_second());
    let taken = wait_for("it to count", || {
        Some(hundredths_of_a_second() - before).filter(|it| *it >= 100.0 * seconds)
    });
    let percent = taken / start.elapsed().as_secs_f64();
    println!("{percent:.1}% of a core with {flags:?}, rival: {has_rival}");
    percent
}

#[test]
fn it_keeps_to_its_share_of_a_core() {
    assert!(percent_taken("--cpu 10% --no-yield", false, 0.5) < 22.0);
    for percent in ["9", "101", "NaN", "half"] {
        let line = work("http://127.0.0.1:0", &format!("--cpu {percent}"));
        Shell::new().fails(&line, "expected 10 to 100");
    }
}

#[test]
fn it_gives_way_to_a_program_from_another_terminal() {
    assert!(percent_taken("", true, 0.4) < 22.0);
}

#[test]
#[ignore = "takes two minutes, and needs an idle machine"]
fn over_half_a_minute_it_takes_what_it_may_and_no_less() {
    assert!((20.0..=30.0).contains(&percent_taken("--cpu 25", false, 7.5)));
    assert!((8.0..=12.0).contains(&percent_taken("--cpu 10", false, 3.0)));
    assert!(percent_taken("", false, 30.0) > 90.0);
    assert!((1.0..15.0).contains(&percent_taken("", true, 1.5)));
}
