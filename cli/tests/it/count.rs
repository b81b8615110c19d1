//! `loshu count` and `loshu estimate`.

mod cluster;
mod terms;

use std::fs::File;

use serde_json::json;

use crate::program::Shell;

#[test]
fn every_method_gives_the_small_totals() {
    let shell = Shell::new();
    for (method, totals) in [
        ("spectral", &[(3, "1"), (5, "48544")][..]),
        ("profile", &[(3, "1"), (5, "48544")]),
        ("backtrack", &[(3, "1"), (4, "48"), (5, "48544")]),
        ("glynn", &[(3, "1"), (4, "48"), (5, "48544")]),
        ("terms", &[(3, "1"), (4, "48"), (5, "48544")]),
    ] {
        for (order, total) in totals {
            let outcome = shell.json(&format!("count --order {order} --method {method}"));
            assert_eq!(outcome["total"], *total, "{outcome}");
            assert_eq!(outcome["partial"], false);
        }
    }
}

#[test]
fn three_methods_agree_on_each_pair_of_order_5() {
    let shell = Shell::new();
    let rows = |method| shell.succeeds(&format!("count --order 5 --method {method} --csv -"));
    let searched = rows("backtrack");
    assert_eq!(searched.lines().count(), 1 + 462);
    assert_eq!(searched, rows("spectral"));
    assert_eq!(searched, rows("profile"));
}

#[test]
fn part_of_the_pairs_is_called_a_subtotal() {
    let shell = Shell::new();
    assert_eq!(
        shell.succeeds("count --order 7 --ids 1-2 --csv pairs.csv"),
        "Order 7, IDs 1-2: subtotal 1,433,173,050,144, up to rotation and reflection\n"
    );
    assert_eq!(
        shell.read("pairs.csv"),
        "id,centre,count\n1,1 2 3 4 5 6 7 8 9 10,0\n2,1 2 3 4 5 6 7 8 9 11,4976295313\n"
    );
}

#[test]
fn part_of_the_residues_has_no_total() {
    let outcome = Shell::new().json("count --order 4 --ids 2-5");
    let expected = json!({"order": 4, "method": "glynn", "first": 2, "last": 5, "partial": true, "total": null});
    assert_eq!(outcome, expected);
}

#[test]
fn a_count_goes_on_from_any_byte_of_its_file() {
    let shell = Shell::new();
    let line = "count --order 5 --ids 200-203 --csv counts.csv";
    let outcome = shell.json(line);
    let whole = shell.read("counts.csv");
    for length in 0..=whole.len() {
        shell.write("counts.csv", &whole[..length]);
        assert_eq!(shell.json(line), outcome, "from byte {length}");
        assert_eq!(shell.read("counts.csv"), whole, "from byte {length}");
    }
    shell.write("counts.csv", format!("{}\0\0\0\0", &whole[..40]));
    assert_eq!(shell.json(line), outcome);
    assert_eq!(shell.read("counts.csv"), whole);
}

#[test]
fn rows_that_are_there_are_not_counted_again() {
    let shell = Shell::new();
    shell.write(
        "counts.csv",
        "id,centre,count\n2,1 2 3 4 5 6 7 8 9 11,1000\n",
    );
    assert_eq!(
        shell.json("count --order 7 --ids 2-3 --csv counts.csv")["total"],
        "288000"
    );
}

#[test]
fn a_false_newest_row_is_kept_with_a_warning() {
    let shell = Shell::new();
    shell.write(
        "counts.csv",
        "id,centre,count\n2,1 2 3 4 5 6 7 8 9 11,1000\n",
    );
    let output = shell.run("count --order 7 --ids 2-3 --csv counts.csv");
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(
        log.contains("line 2: ID 2 has 1000, but a recount gives 4976295313"),
        "{log}"
    );
}

#[test]
fn no_total_is_printed_that_verify_would_refuse() {
    for flags in [
        "--order 5",
        "--order 5 --method backtrack",
        "--order 4 --method folded",
        "--order 4 --method glynn",
        "--order 4 --family semi-magic",
        "--order 4 --family magic",
    ] {
        let shell = Shell::new();
        let rows = shell.succeeds(&format!("count {flags} --csv -"));
        let live = rows
            .lines()
            .skip(4)
            .find(|row| !row.ends_with(",0"))
            .unwrap();
        let wrong = rows.replace(live, &format!("{},7", live.rsplit_once(',').unwrap().0));
        let unfinished = &wrong[..=wrong.trim_end().rfind('\n').unwrap()];
        for (contents, json) in [(&wrong[..], ""), (unfinished, "--json")] {
            shell.write("rows.csv", contents);
            let output = shell.run(&format!("count {flags} --csv rows.csv {json}"));
            assert_eq!(
                (output.status.code(), &output.stdout[..]),
                (Some(1), &b""[..]),
                "{flags}"
            );
            let log = String::from_utf8_lossy(&output.stderr);
            assert!(log.contains("rows.csv has a wrong row"), "{log}");
            shell.fails("verify rows.csv", "the results are wrong");
        }
    }
}

#[test]
fn too_little_memory_is_named_and_means_fewer_threads() {
    let shell = Shell::new();
    let within = |mebibytes: u64, line: &str| {
        let mut command = std::process::Command::new("prlimit");
        command.arg(format!("--data={}", mebibytes << 20));
        command
            .arg(env!("CARGO_BIN_EXE_loshu"))
            .args(line.split(' '));
        let output = command.current_dir(shell.path("")).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    for line in [
        "count --order 8 --terms 1",
        "seal --order 8 --term 1 --value 0",
    ] {
        let (code, log) = within(64, line);
        assert!(
            code == Some(1) && log.contains("too little memory for order 8"),
            "{log}"
        );
    }
    let (code, log) = within(128, "count --order 8 --method terms --ids 1-2 --threads 2");
    assert!(
        code == Some(0) && log.contains("only 1 of 2 threads"),
        "{log}"
    );
}

#[test]
fn a_file_that_is_something_else_is_left_alone() {
    let shell = Shell::new();
    let first_rows = shell.succeeds("count --order 5 --ids 1-3 --csv -");
    for (contents, flags, cause) in [
        ("my thesis", "--order 5", "does not start with"),
        ("\0\0\0\0", "--order 5", "does not start with"),
        (
            &first_rows,
            "--order 5 --method glynn",
            "does not start with",
        ),
        (
            &first_rows,
            "--order 7",
            "line 2 is not the row of ID 1 of order 7",
        ),
        (
            &first_rows,
            "--order 5 --shard 2/2",
            "line 2 is not the row of ID 232",
        ),
        (&first_rows, "--order 5 --ids 1-2", "beyond the IDs"),
        (
            &format!("{first_rows}my notes"),
            "--order 5",
            "line 5 is not",
        ),
        (
            "id,centre,count\n1,1 2 3 4 5 6 7 8 9 10,5\n",
            "--order 7",
            "line 2",
        ),
    ] {
        shell.write("file", contents);
        shell.fails(&format!("count {flags} --csv file"), cause);
        assert_eq!(shell.read("file"), contents);
    }
}

#[test]
fn two_counts_do_not_share_a_file() {
    let shell = Shell::new();
    let other_count = File::create(shell.path("counts.csv")).unwrap();
    other_count.lock().unwrap();
    shell.fails(
        "count --order 5 --csv counts.csv",
        "another count is writing",
    );
}

#[test]
fn shards_join_into_the_whole_file() {
    for problem in ["--order 5", "--order 4 --method glynn", "--order 3"] {
        let shell = Shell::new();
        let total = shell.json(&format!("count {problem} --csv whole.csv"))["total"].clone();
        for shard in 1..=3 {
            shell.succeeds(&format!(
                "count {problem} --shard {shard}/3 --csv {shard}.csv"
            ));
        }
        let report = shell.json("verify 3.csv 1.csv 2.csv --complete --csv joined.csv");
        assert_eq!(report["total"], total);
        assert_eq!(shell.read("joined.csv"), shell.read("whole.csv"));
    }
}

#[test]
fn bad_input_gets_one_line_and_leaves_no_file() {
    let shell = Shell::new();
    for (flags, cause) in [
        ("--order 4 --method backtrack --ids 100", "has no pair IDs"),
        ("--order 9", "9 is not in 3..=8"),
        ("--order 4 --method spectral", "order 4"),
        ("--order 7 --method backtrack", "order 7"),
        ("--order 4 --method backtrack", "no pair IDs"),
        ("--order 5 --method guess", "possible values"),
        ("--order 5 --ids 9-3", "above the last"),
        ("--order 5 --ids 0-3", "start at 1"),
        ("--order 5 --ids 1-463", "462"),
        ("--order 5 --shard 0/3", "numbered from 1"),
        ("--order 5 --threads 0", "--threads"),
    ] {
        shell.fails(&format!("count {flags} --csv counts.csv"), cause);
        assert!(!shell.path("counts.csv").exists(), "{flags}");
    }
    shell.fails("count --order 5 --csv - --json", "standard output");
    shell.fails(
        "count --order 5 --csv no/such/folder.csv",
        "cannot open no/such/folder.csv",
    );
}

#[test]
fn an_estimate_depends_on_its_seed_and_not_on_the_threads() {
    let shell = Shell::new();
    let estimate = |flags| shell.json(&format!("estimate --order 5 --samples 20000 {flags}"));
    let outcome = estimate("--threads 1");
    let [value, sigma] = ["estimate", "sigma"].map(|key| outcome[key].as_f64().unwrap());
    assert!(
        (value - 48_544.0).abs() < 4.0 * sigma && sigma < 2_000.0,
        "{outcome}"
    );
    assert_eq!(estimate("--threads 3"), outcome);
    assert_ne!(estimate("--seed 2")["estimate"], value);
}
