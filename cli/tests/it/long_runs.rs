//! What `count`, `seal` and `verify` say when they take long, and when they are stopped.

use std::io::Write;

use rustix::process::Signal;
use serde_json::Value;

use crate::process::Process;
use crate::program::Shell;
use crate::support::wait_for;

const LOSHU: &str = env!("CARGO_BIN_EXE_loshu");
/// Hours of work, of which a row is saved every second or so.
const ROW_BY_ROW: &str = "count --order 7 --method profile --threads 1";

#[test]
fn order_8_says_that_it_takes_ages_and_is_not_saved() {
    let shell = Shell::new();
    let run = Process::start(&shell, "count --order 8 --threads 1 --json");
    let log = run.wait_until("log", "--csv FILE");
    assert!(log.starts_with("Order 8 by glynn: "), "{log}");
    assert!(log.contains("use --method terms.\n"), "{log}");
    assert!(log.contains(" of 14,323,796 IDs, about "), "{log}");
    assert!(log.contains("s left. Nothing is being saved."), "{log}");
    let last = run.stop(Signal::INT);
    assert!(last.starts_with("Stopped, and nothing was saved. With --csv"));
    assert_eq!(shell.read("out"), "");
}

#[test]
fn a_stopped_count_names_the_ids_in_its_file_and_goes_on_after_them() {
    let (shell, line) = (Shell::new(), format!("{ROW_BY_ROW} --csv rows.csv"));
    let mut held = 0;
    for signal in [Signal::INT, Signal::TERM] {
        let run = Process::start(&shell, &line);
        run.wait_until("rows.csv", &format!("\n{},", held + 1));
        let last = run.stop(signal);
        let greeting = format!("The file already holds IDs 1-{held}.");
        assert_eq!(shell.read("log").starts_with(&greeting), held > 0);
        held = shell.json("verify rows.csv")["units"].as_u64().unwrap();
        assert_eq!(
            last,
            format!("Stopped. rows.csv holds IDs 1-{held}. To go on, run the same command again.")
        );
    }
}

#[test]
fn work_in_unfinished_groups_is_never_called_saved() {
    let shell = Shell::new();
    let run = Process::start(&shell, "count --order 7 --threads 1 --csv rows.csv");
    let log = run.wait_until("log", "is being saved in rows.csv");
    assert!(log.contains("and it holds "), "{log}");
    let last = run.stop(Signal::INT);
    if shell.read("rows.csv").lines().count() == 1 {
        assert!(log.contains("and it holds no IDs yet"), "{log}");
        assert!(last.contains("holds no IDs yet. Work worth "), "{last}");
    } else {
        assert!(last.contains("holds IDs 1-"), "{last}");
    }
}

#[test]
fn rows_on_standard_output_stay_clean_and_the_ids_to_go_on_with_are_named() {
    let shell = Shell::new();
    let run = Process::start(&shell, &format!("{ROW_BY_ROW} --shard 1/2 --csv -"));
    run.wait_until("out", "\n1,");
    let last = run.stop(Signal::INT);
    let next = shell.json("verify out")["units"].as_u64().unwrap() + 1;
    assert!(last.contains(&format!("--ids {next}-408595 ")), "{last}");
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let shell = Shell::new();
    let start = ["--default-signal=TERM", "--ignore-signal=INT", LOSHU];
    let line = format!("{ROW_BY_ROW} --csv -");
    let run = Process::by_env(&shell, start.into_iter().chain(line.split(' ')));
    run.wait_until("out", "\n1,");
    run.signal(Signal::INT);
    let rows = shell.read("out").lines().count();
    run.wait_until("out", &format!("\n{},", rows + 1));
    run.stop(Signal::TERM);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_done_total_and_time_left_until_ctrl_c() {
    let shell = Shell::new();
    let line = format!("stty cols 80 rows 24; exec '{LOSHU}' {ROW_BY_ROW} --csv rows.csv");
    let script = ["script", "--quiet", "--return", "-c", &line, "/dev/null"];
    let start = ["--default-signal", "TERM=xterm", "SHELL=/bin/sh"];
    let mut run = Process::by_env(&shell, start.into_iter().chain(script));
    let screen = run.wait_until("out", " of 817,190 IDs, about ");
    assert!(screen.contains('░'), "{screen}");
    let keyboard = run.child.stdin.as_mut().unwrap();
    keyboard.write_all(b"\x03").unwrap();
    run.wait_until("out", "Stopped. rows.csv holds ");
    assert_eq!(run.child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_stopped_seal_says_what_its_file_holds_and_not_its_prime() {
    let shell = Shell::new();
    let line = "seal --order 7 --total 576 --threads 1";
    let run = Process::start(&shell, &format!("{line} --out seal.json"));
    run.wait_until("log", "is being saved in seal.json");
    let saved = || serde_json::from_str::<Value>(&shell.read("seal.json")).unwrap();
    wait_for("a saved unit", || (saved()["last"] != 0).then_some(()));
    let last = run.stop(Signal::INT);
    let holding = format!("seal.json holds IDs 1-{}.", saved()["last"]);
    assert!(last.contains(&holding), "{last}");
    assert!(!shell.read("log").contains(&saved()["prime"].to_string()));

    let run = Process::start(&shell, line);
    run.wait_until("log", "Nothing is being saved. With --out FILE");
    assert!(run.stop(Signal::INT).contains("nothing was saved"));
}

#[test]
fn verify_says_how_long_its_recount_and_its_seal_take() {
    let shell = Shell::new();
    let problem =
        counter_wasm::count::Problem::find("associative", 7, "folded".parse().ok()).unwrap();
    let rows =
        (1..=problem.last_id()).map(|id| loshu::results::file::row(&problem, id, 0).unwrap());
    let header = loshu::results::file::header(&problem);
    shell.write("zeros.csv", header.to_owned() + &rows.collect::<String>());
    for (flag, ids, remedy) in [
        ("--recount 99999", "99,999", "A smaller --recount"),
        ("--seal", "41,664", "loshu seal --order 7 --total 0 --out"),
    ] {
        let run = Process::start(&shell, &format!("verify zeros.csv --threads 1 {flag}"));
        let log = run.wait_until("log", remedy);
        assert!(log.contains(&format!(" of {ids} IDs, about ")), "{log}");
        assert!(run.stop(Signal::INT).starts_with("Stopped"));
        assert_eq!(shell.read("out"), "", "there is no verdict");
    }
}
