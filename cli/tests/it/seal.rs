//! `loshu seal`, `loshu verify --seal`, and the method that they count by.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::program::Shell;

/// The least prime that fits order 4.
const PRIME: u32 = 33_554_593;

#[track_caller]
fn json_of_failure(shell: &Shell, line: &str) -> Value {
    let output = shell.run(&format!("{line} --json"));
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn folded_writes_shards_that_resume_join_and_never_mix_with_glynns() {
    let shell = Shell::new();
    let count = "count --order 5 --method folded";
    assert_eq!(shell.json(count)["total"], "48544");
    shell.succeeds(&format!("{count} --ids 1-7 --csv 1.csv"));
    for shard in 1..=2 {
        shell.succeeds(&format!("{count} --shard {shard}/2 --csv {shard}.csv"));
    }
    assert_eq!(shell.json("verify 1.csv")["verdict"], "partial");
    let joined = shell.json("verify 2.csv 1.csv --recount 3");
    assert_eq!(joined["verdict"], "complete");
    assert_eq!(joined["total"], "48544");

    shell.succeeds("count --order 5 --method glynn --ids 1-7 --csv glynn.csv");
    assert!(!shell.run("verify 1.csv 2.csv glynn.csv").status.success());
    let before = shell.read("glynn.csv");
    assert!(
        !shell
            .run(&format!("{count} --csv glynn.csv"))
            .status
            .success()
    );
    assert_eq!(shell.read("glynn.csv"), before);
}

#[test]
fn a_seal_holds_for_the_true_total_with_a_new_prime_each_time() {
    let shell = Shell::new();
    let mut primes = Vec::new();
    for (order, total) in [
        (3, "1"),
        (4, "48"),
        (5, "48544"),
        (5, "48,544"),
        (5, "48544"),
    ] {
        let seal = shell.json(&format!("seal --order {order} --total {total}"));
        assert_eq!(seal["holds"], true);
        assert_eq!(seal["residue"].to_string(), total.replace(',', ""));
        primes.push(seal["prime"].clone());
    }
    assert!(primes[2] != primes[3] || primes[3] != primes[4]);
}

#[test]
fn a_false_total_fails_even_if_it_was_made_for_the_prime() {
    let shell = Shell::new();
    for total in [0, 49, 64, 48 + 16 * u64::from(PRIME)] {
        assert_eq!(
            json_of_failure(
                &shell,
                &format!("seal --order 4 --total {total} --prime {PRIME}")
            ),
            json!({"order": 4, "total": total.to_string(), "prime": PRIME, "residue": 48, "holds": false})
        );
    }
    // These would take minutes and months to count.
    for claim in ["7 --total 577", "8 --total 36864000000000000000000000000"] {
        let seal = json_of_failure(&shell, &format!("seal --order {claim}"));
        assert!(seal["holds"] == false && seal["residue"].is_null());
    }
}

#[test]
fn what_does_not_fit_is_refused_with_its_cause() {
    let shell = Shell::new();
    shell.write("notes.txt", "not a seal");
    for (flags, cause) in [
        ("--total 48 --prime 37", "not between"),
        ("--total 48 --prime 33554467", "multiple of 36"),
        ("--total 48 --prime 33554449", "not a prime"),
        ("--total 4,8", "whole number"),
        ("--total 4.8e1", "whole number"),
        ("--total 48 --prime-file notes.txt", "notes.txt"),
        ("--draw notes.txt", "notes.txt"),
        ("--out nowhere/seal.json", "No such file or directory"),
        ("--out notes.txt", "notes.txt"),
        ("--join notes.txt", "notes.txt"),
    ] {
        shell.fails(&format!("seal --order 4 {flags}"), cause);
    }
    assert_eq!(shell.read("notes.txt"), "not a seal");
    for flags in ["", "--shard 1/2 --out part", "--shard 1/2 --prime 33554593"] {
        let output = shell.run(&format!("seal --order 4 {flags}"));
        assert_eq!(output.status.code(), Some(2), "{flags}");
    }
}

#[test]
fn shards_resume_and_join_and_keep_the_prime_to_themselves() {
    let shell = Shell::new();
    let mut said = shell.succeeds("seal --order 5 --draw prime");
    let shard = |part: &str, file: u32| {
        format!("seal --order 5 --prime-file prime --shard {part} --out {file}.json")
    };
    // The first of 6 is the first of 3, cut short.
    for (part, file) in [("1/6", 1), ("3/3", 3)] {
        said += &shell.succeeds(&shard(part, file));
    }
    shell.fails("seal --join 1.json 3.json", "lacks IDs 32-126");
    shell.fails(&shard("2/3", 3), "another order, prime or shard");
    for (part, file) in [("1/3", 1), ("2/3", 2), ("2/3", 2)] {
        said += &shell.succeeds(&shard(part, file));
    }
    said += &shell.succeeds("seal --join 3.json 1.json 2.json --out seal.json");
    assert!(!said.contains(shell.read("prime").trim()), "{said}");
    for file in ["prime", "1.json", "seal.json"] {
        let mode = fs::metadata(shell.path(file)).unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{file}");
    }

    assert_eq!(
        shell.json("seal --join seal.json --total 48544")["holds"],
        true
    );
    assert_eq!(
        json_of_failure(&shell, "seal --join seal.json --total 48560")["holds"],
        false
    );
    shell.fails("seal --join seal.json --order 7", "of order 5");
    shell.fails("seal --join seal.json --out 1.json", "another seal");
}

#[test]
fn more_shards_than_units_still_join() {
    let shell = Shell::new();
    shell.succeeds("seal --order 3 --draw prime");
    let files: Vec<_> = (1..=6).map(|shard| format!("{shard}.json")).collect();
    for (shard, file) in (1..).zip(&files) {
        shell.succeeds(&format!(
            "seal --order 3 --prime-file prime --shard {shard}/6 --out {file}"
        ));
    }
    shell.succeeds(&format!("seal --total 1 --join {}", files.join(" ")));
}

#[test]
fn a_seal_that_an_earlier_version_wrote_still_opens() {
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../server/tests/fixtures/order-4-seal.json"
    );
    let shell = Shell::new();
    shell.write("seal.json", fs::read(fixture).unwrap());
    shell.succeeds("seal --join seal.json --total 48");
}

#[test]
fn a_damaged_seal_is_refused_in_plain_words_that_keep_its_prime_secret() {
    let shell = Shell::new();
    shell.succeeds(&format!("seal --order 4 --prime {PRIME} --out seal.json"));
    let whole = shell.read("seal.json");
    for (damaged, cause) in [
        (
            whole.replace("\"order\":4", "\"order\":4.0"),
            "its \"order\" must be a whole number",
        ),
        (
            whole.replace(&PRIME.to_string(), &format!("\"{PRIME}\"")),
            "its \"prime\" must be",
        ),
        (
            whole.replace("\"first\":1", "\"first\":-1"),
            "its \"first\" must be",
        ),
        (whole.replace("share", "part"), "it has no \"share\""),
        (whole[..30].into(), "not one whole JSON object"),
        (PRIME.to_string(), "not one whole JSON object"),
    ] {
        shell.write("damaged.json", damaged);
        shell.fails("seal --join damaged.json", cause);
        let log = shell.run("seal --join damaged.json").stderr;
        assert!(!String::from_utf8_lossy(&log).contains(&PRIME.to_string()));
    }
}

#[test]
fn a_prime_and_a_seal_open_in_any_encoding() {
    let shell = Shell::new();
    let utf_16 = |text: &str| {
        let text = format!("\u{feff}{}\r\n", text.trim());
        let units = text.encode_utf16().flat_map(u16::to_le_bytes);
        units.collect::<Vec<_>>()
    };
    shell.write("prime", utf_16(&PRIME.to_string()));
    shell.succeeds("seal --order 4 --prime-file prime --out seal.json");
    shell.write("seal.json", utf_16(&shell.read("seal.json")));
    assert_eq!(
        shell.json("seal --join seal.json --total 48")["prime"],
        PRIME
    );
}

#[test]
fn verify_seals_the_total_of_complete_files() {
    let shell = Shell::new();
    shell.succeeds("count --order 5 --csv all.csv");
    let report = shell.json("verify all.csv --seal");
    assert!(report["seal"]["holds"] == true && report["seal"]["total"] == "48544");

    let rows = shell.read("all.csv");
    let row = rows.lines().nth(2).unwrap();
    shell.write("false.csv", rows.replace(row, &format!("{row}0")));
    let report = json_of_failure(&shell, "verify false.csv --seal");
    assert!(report["seal"]["holds"] == false && report["seal"]["residue"] == 48_544);
    assert_eq!(report["verdict"], "wrong");

    shell.succeeds("count --order 5 --ids 1-9 --csv part.csv");
    shell.fails("verify part.csv --seal", "every ID");
}
