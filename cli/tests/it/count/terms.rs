//! `count`, `verify` and `seal` with terms.

use counter_wasm::count::Problem;
use loshu::results::term_files;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::program::Shell;

const COUNT: &str = "count --order 5 --method terms";
const LIST: &str = "term,weight,value,state\n1,1,32847488,sealed\n2,1,-611328,confirmed\n\
    3,2,-1356608,confirmed\n4,2,,counting\n12,2,234976,confirmed\n";

/// The rows, with `change` applied to the residue and the prime of each of these IDs.
fn changed(rows: &str, ids: &[usize], mut change: impl FnMut(u64, u64) -> u64) -> String {
    let mut lines: Vec<String> = rows.lines().map(String::from).collect();
    for &id in ids {
        let mut cells: Vec<String> = lines[id].split(',').map(String::from).collect();
        let [prime, residue] = [4, 5].map(|place| cells[place].parse().unwrap());
        cells[5] = (change(residue, prime) % prime).to_string();
        lines[id] = cells.join(",");
    }
    lines.join("\n") + "\n"
}

fn problem(order: u32) -> Problem {
    Problem::find("associative", order, "terms".parse().ok()).unwrap()
}

fn log_of(shell: &Shell, line: &str) -> String {
    String::from_utf8(shell.run(line).stderr).unwrap()
}

#[test]
fn a_count_from_term_1_has_a_running_sum_and_only_all_terms_have_a_total() {
    let shell = Shell::new();
    let sums = |flags| {
        let outcome = shell.json(&format!("count --order 4 --method terms {flags}"));
        json!([
            outcome["first"],
            outcome["last"],
            outcome["running_sum"],
            outcome["total"]
        ])
    };
    // Term 1 is 1344 with the weight 2, term 3 is 1920, and 162 of that are one square.
    assert_eq!(sums("--terms 1"), json!([1, 12, "17", null]));
    assert_eq!(sums("--terms 1-3"), json!([1, 19, "28", null]));
    assert_eq!(sums("--ids 1-18"), json!([1, 18, "17", null]));
    assert_eq!(sums("--ids 1-11"), json!([1, 11, null, null]));
    assert_eq!(sums("--terms 2-3"), json!([13, 19, null, null]));
    assert_eq!(sums(""), json!([1, 79, "48", "48"]));
    assert_eq!(
        shell.succeeds("count --order 4 --terms 1-3 --csv rows.csv"),
        "Order 4, IDs 1-19: terms 1-3 fit. The running sum up to term 3 of 11 is 28, which is only an estimate\n"
    );
    assert!(
        shell
            .read("rows.csv")
            .starts_with("id,order,term,node,prime,residue\n1,4,1,0 0,")
    );
    let report = shell.json("verify rows.csv --terms-file terms.csv");
    let list = "term,weight,value,state\n1,2,1344,counted\n2,2,0,counted\n3,1,1920,counted\n";
    assert_eq!(shell.read("terms.csv"), list);
    let one = shell.succeeds("count --order 4 --terms 8");
    assert!(one.contains("term 8 fits, with the value -96."), "{one}");
    assert_eq!(
        report["terms"],
        json!({"count": 11, "fitting": 3, "summed": 3})
    );
    assert_eq!(
        [&report["running_sum"], &report["total"]],
        [&json!("28"), &Value::Null]
    );
    let log = log_of(&shell, &format!("{COUNT} --threads 1"));
    assert!(
        log.starts_with("The running sum up to term 2 of 12 is 44,648,"),
        "{log}"
    );
}

#[test]
fn shards_end_at_whole_terms_and_each_can_be_verified_alone() {
    let shell = Shell::new();
    let whole = shell.succeeds(&format!("{COUNT} --csv -"));
    for shards in [5, 14] {
        let (mut fitting, mut files) = (0, String::new());
        for shard in 1..=shards {
            let file = format!("{shard}-of-{shards}.csv");
            shell.succeeds(&format!("{COUNT} --shard {shard}/{shards} --csv {file}"));
            let report = shell.json(&format!("verify {file} --order 5"));
            fitting += report["terms"]["fitting"].as_u64().unwrap();
            files += &format!(" {file}");
        }
        assert_eq!(fitting, 12);
        let report = shell.json(&format!("verify {files} --csv joined-{shards}.csv"));
        assert_eq!(
            (&report["total"], &report["repeated"]["count"]),
            (&json!("48544"), &json!(0))
        );
        assert_eq!(shell.read(&format!("joined-{shards}.csv")), whole);
    }
}

#[test]
fn verify_names_the_term_of_any_changed_residue() {
    let (shell, mut rng) = (Shell::new(), StdRng::seed_from_u64(22));
    let rows = shell.succeeds(&format!("{COUNT} --csv -"));
    let term_of = |id| rows.lines().nth(id).and_then(|row| row.split(',').nth(2));
    for round in 0..40 {
        let id = rng.random_range(1..=589);
        let mut by = |prime| {
            if round % 2 == 0 {
                1
            } else {
                rng.random_range(1..prime)
            }
        };
        let term = term_of(id).unwrap();
        shell.write(
            "rows.csv",
            changed(&rows, &[id], |residue, prime| residue + by(prime)),
        );
        let ids: Vec<_> = (1..=589).filter(|&id| term_of(id) == Some(term)).collect();
        let fault = format!(
            "term {term} (IDs {}-{}) does not fit",
            ids[0],
            ids[ids.len() - 1]
        );
        let output = shell.run("verify rows.csv --json");
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(
            (output.status.code(), &report["faults"]),
            (Some(1), &json!([fault]))
        );
        assert!(report["total"].is_null() && report["running_sum"].is_null());
    }
}

#[test]
fn a_term_that_does_not_fit_is_counted_again_and_its_file_is_corrected() {
    let shell = Shell::new();
    let rows = shell.succeeds(&format!("{COUNT} --csv -"));
    let wrong = changed(&rows, &[80, 90, 300], |_, _| 7);
    let some: String = wrong.split_inclusive('\n').take(86).collect();
    let resaved = |text: &str| {
        format!("\u{feff}My notes\n{text}")
            .replace(',', ";")
            .replace('\n', "\r\n")
    };
    for (before, after) in [
        (&wrong, &rows),
        (&some, &rows),
        (&resaved(&wrong), &resaved(&rows)),
    ] {
        shell.write("rows.csv", before);
        let output = shell.run(&format!("{COUNT} --csv rows.csv"));
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(
            log.contains("warning: term 3 (IDs 77-103) does not fit, but does"),
            "{log}"
        );
        assert!(
            output.stdout.starts_with(b"Order 5: total 48,544"),
            "{output:?}"
        );
        assert_eq!(&shell.read("rows.csv"), after);
    }
    let with_note = wrong.replacen(",7\n", ",7,mine\n", 1);
    shell.write("rows.csv", &with_note);
    shell.fails(
        &format!("{COUNT} --csv rows.csv"),
        "for ID 90. Correct rows.csv yourself",
    );
    assert_eq!(shell.read("rows.csv"), with_note);
}

#[test]
fn a_forged_term_fits_and_is_found_by_the_total_or_by_its_seal() {
    let shell = Shell::new();
    let rows = shell.succeeds(&format!("{COUNT} --csv -"));
    shell.write(
        "rows.csv",
        changed(&rows, &[73, 74, 75, 76], |residue, _| residue + 2),
    );
    shell.fails("verify rows.csv", "they have no total");
    let log = log_of(&shell, &format!("{COUNT} --csv rows.csv"));
    assert!(log.contains("they have no total"), "{log}");
    shell.fails("seal --order 5 --term 2 --value -611326", "does not hold");
    let seal = shell.json("seal --order 5 --term 2 --value -611,328");
    let prime = seal["prime"].as_u64().unwrap();
    let expected = json!({
        "order": 5, "term": 2, "value": "-611328", "prime": prime, "residue": prime - 611_328, "holds": true,
    });
    assert_eq!(seal, expected);
    assert_eq!(
        shell.json(&format!(
            "seal --order 5 --term 2 --value -611328 --prime {prime}"
        )),
        seal
    );
}

#[test]
fn listed_terms_are_sealed_in_shards_that_go_on_from_any_byte() {
    let shell = Shell::new();
    shell.write("terms.csv", LIST);
    let line = "seal --order 5 --terms-file terms.csv --shard 1/2 --out seals.csv";
    assert_eq!(
        shell.json(line),
        json!({"order": 5, "seals": 2, "new": 2, "broken": []})
    );
    let whole = shell.read("seals.csv");
    let claims = || {
        let text = shell.read("seals.csv");
        let seals = term_files::read_seals(text.as_bytes(), &problem(5));
        let seals = seals.unwrap().into_iter();
        seals
            .map(|seal| (seal.term, seal.value, seal.holds()))
            .collect::<Vec<_>>()
    };
    let mut expected = vec![(2, -611_328, true), (3, -1_356_608, true)];
    for length in (0..whole.len())
        .step_by(5)
        .chain([whole.len() - 1, whole.len()])
    {
        shell.write("seals.csv", &whole[..length]);
        let kept = whole[..whole.len().min(length + 1)]
            .matches('\n')
            .count()
            .saturating_sub(1);
        assert_eq!(shell.json(line)["new"], 2 - kept);
        assert_eq!(claims(), expected, "from byte {length}");
    }

    let first_row: String = whole.split_inclusive('\n').take(2).collect();
    shell.write("seals.csv", first_row.to_uppercase().replace(',', ";"));
    assert_eq!(shell.json(line)["new"], 1);
    assert_eq!(claims(), expected);

    // A seal counts only for the value that it was made for.
    shell.write("terms.csv", LIST.replace("-1356608", "0"));
    shell.fails(line, "the seal does not hold for term 3.");
    shell.fails(line, "the seal does not hold for term 3.");
    expected.push((3, 0, false));
    assert_eq!(claims(), expected);
}

#[test]
fn a_list_of_terms_may_have_a_note_of_several_lines() {
    let noted = LIST.replace("state", "state,note");
    let noted = noted.replace("sealed", "sealed,\"by Ada,\nin May\"");
    let read = |text: &str| term_files::read_terms(text.as_bytes(), &problem(5)).unwrap();
    assert_eq!(read(&noted), read(LIST));
}

#[test]
fn only_order_8_without_a_method_points_to_terms() {
    let (shell, hint) = (Shell::new(), "use --method terms");
    // This shard has no IDs, so nothing is counted.
    let has_hint =
        |flags| log_of(&shell, &format!("count {flags} --ids 1 --shard 1/2")).contains(hint);
    assert!(has_hint("--order 8"));
    assert!(!has_hint("--order 8 --method glynn") && !has_hint("--order 7"));
}

#[test]
fn bad_input_about_terms_gets_one_line() {
    let shell = Shell::new();
    shell.write("terms.csv", LIST);
    shell.write("rounded.csv", LIST.replace("234976", "2.3E+05"));
    shell.write("torn.csv", &LIST[..LIST.len() - 13]);
    shell.write("twice.csv", LIST.replace("state", "state,value"));
    shell.write("other.csv", LIST.replace("value", "count"));
    shell.write("quote.csv", LIST.replace(",sealed", ",\"sealed"));
    for (list, cause) in [
        ("twice", "no header that names each"),
        ("other", "no header that names each"),
        ("quote", "line 2: a quote is not closed"),
    ] {
        let line = format!("seal --order 5 --terms-file {list}.csv --out seals.csv");
        shell.fails(&line, cause);
    }
    for (line, cause) in [
        ("verify rows.csv --csv new --terms-file new", "a file each"),
        (
            "count --order 5 --terms 12-13",
            "the terms run from 1 to 12",
        ),
        ("count --order 5 --terms 0-3", "terms start at 1"),
        (
            "count --order 5 --terms 1 --method folded",
            "the folded method has no terms",
        ),
        (
            "count --order 5 --terms 1 --method backtrack",
            "the backtrack method has no terms",
        ),
        (
            "count --order 4 --terms 1 --family semi-magic",
            "have no terms",
        ),
        (
            "seal --order 5 --term 13 --value 0",
            "the terms run from 1 to 12",
        ),
        ("seal --order 5 --term 1 --value 1.5", "a whole number"),
        (
            "seal --order 8 --term 1 --value 0 --prime 67093349",
            "counted modulo it",
        ),
        (
            "seal --order 4 --terms-file terms.csv --out seals.csv",
            "line 2: term 1 of order 4 has the weight 2",
        ),
        (
            "seal --order 5 --terms-file rounded.csv --out seals.csv",
            "line 6: the value \"2.3E+05\" was rounded",
        ),
        (
            "seal --order 5 --terms-file torn.csv --out seals.csv",
            "line 6: the state is missing",
        ),
        (
            "seal --order 5 --terms-file terms.csv --out terms.csv",
            "left as it is",
        ),
    ] {
        shell.fails(line, cause);
    }
    assert_eq!(shell.read("terms.csv"), LIST);
    assert!(!shell.path("seals.csv").exists());
}

#[test]
fn the_running_sum_in_the_readme_follows_from_the_stored_terms() {
    let stored = include_str!("../../../../data/order-8-terms.csv");
    let problem = problem(8);
    let terms = problem.terms().unwrap();
    let rows = term_files::read_terms(stored.as_bytes(), &problem).unwrap();
    assert!(rows.iter().map(|row| row.term).eq(1..=rows.len() as u32));
    let weighted = (rows.iter()).map(|row| row.value.unwrap() * i128::from(terms.weight(row.term)));
    let sum = loshu_terminal::grouped(terms.running_sum(weighted.sum()) as u128);
    let readme = include_str!("../../../../README.md").replace('\n', " ");
    for claim in [sum, format!("first {} of its 40,861 terms", rows.len())] {
        assert!(readme.contains(&claim), "the README should say {claim:?}");
    }
}
