//! `loshu verify`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};

use counter_wasm::count::Problem;
use loshu::results::file::{header, row};
use serde_json::{Value, json};

use crate::program::Shell;

/// Result files as version 0.1 wrote them. They must never be changed or removed.
const ORDER_7: &str = include_str!("../../../server/tests/fixtures/v0.1/order-7-pairs.csv");
const ORDER_4: &str = include_str!("../../../server/tests/fixtures/v0.1/order-4-residues.csv");

/// 288 times the sum of the counts of IDs 400,001 to 400,003.
const ORDER_7_SUBTOTAL: &str = "5773811028192";

fn report(contents: impl AsRef<[u8]>, flags: &str) -> Value {
    let shell = Shell::new();
    shell.write("results.csv", contents);
    let output = shell.run(&format!("verify results.csv --json {flags}"));
    let report: Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_eq!(
        output.status.success(),
        report["verdict"] != "wrong",
        "{output:?}"
    );
    report
}

#[track_caller]
fn assert_fails(contents: &str, flags: &str, cause: &str) {
    let shell = Shell::new();
    shell.write("results.csv", contents);
    shell.fails(
        &format!("verify results.csv --csv joined.csv {flags}"),
        cause,
    );
    assert!(!shell.path("joined.csv").exists());
}

#[test]
fn files_of_the_first_version_verify_and_resume() {
    assert_eq!(report(ORDER_7, "")["total"], ORDER_7_SUBTOTAL);
    let residues = report(ORDER_4, "--recount 5");
    assert_eq!(
        [&residues["verdict"], &residues["total"]],
        ["complete", "48"]
    );

    let shell = Shell::new();
    for (contents, flags) in [
        (ORDER_7, "--order 7 --ids 400001-400003"),
        (ORDER_4, "--order 4"),
    ] {
        shell.write("old.csv", &contents[..contents.len() - 2]);
        shell.succeeds(&format!("count {flags} --csv old.csv"));
        assert_eq!(shell.read("old.csv"), contents);
    }
}

#[test]
fn a_partial_file_is_not_a_wrong_one() {
    let partial = report(ORDER_7, "");
    assert_eq!(partial["verdict"], "partial");
    assert_eq!(
        partial["missing"],
        json!({"count": 817_187, "ranges": [[1, 400_000], [400_004, 817_190]]})
    );
    assert_fails(ORDER_7, "--complete", "not complete");

    let some_residues: String = ORDER_4.split_inclusive('\n').take(5).collect();
    let partial = report(some_residues, "");
    assert_eq!(
        [&partial["verdict"], &partial["total"]],
        [&json!("partial"), &Value::Null]
    );
}

#[test]
fn a_repeated_row_counts_once() {
    let twice = report(ORDER_7.repeat(2), "");
    assert_eq!(twice["total"], ORDER_7_SUBTOTAL);
    assert_eq!(
        twice["repeated"],
        json!({"count": 3, "ranges": [[400_001, 400_003]]})
    );
}

#[test]
fn wrong_rows_are_named_with_their_line() {
    for (row, cause) in [
        (
            "400001,1 3 5 6 7 9 13 14 17 21,10503485807",
            "line 5: ID 400001 has 10503485807 here, but 10503485806",
        ),
        (
            "2,1 2 3 4 5 6 7 8 9 12,4976295313",
            "line 5: ID 2 stands for \"1 2 3 4 5 6 7 8 9 11\"",
        ),
        ("2,,4976295313", "line 5: ID 2 stands for"),
        ("1,1 2 3 4 5 6 7 8 9 10,7", "line 5"),
        (
            "817191,1 2 3 4 5 6 7 8 9 10,0",
            "line 5: order 7 has no ID 817191",
        ),
        ("0,1 2 3 4 5 6 7 8 9 10,0", "line 5: order 7 has no ID 0"),
    ] {
        let contents = format!("{ORDER_7}{row}\n");
        assert_fails(&contents, "", cause);
        assert_eq!(report(&contents, "")["total"], Value::Null);
    }
}

#[test]
fn a_false_count_is_found_by_the_total_or_by_a_recount() {
    let rows = Shell::new().succeeds("count --order 5 --csv -");
    assert_eq!(report(&rows, "--recount 1000")["verdict"], "complete");
    let live = rows
        .lines()
        .skip(1)
        .find(|row| !row.ends_with(",0"))
        .unwrap();
    let (start, count) = live.rsplit_once(',').unwrap();
    let false_row = format!("{start},{}", count.parse::<u64>().unwrap() + 1);
    assert_fails(
        &rows.replace(live, &false_row),
        "",
        "Published total: expected 48544, found 48552",
    );

    let alone = format!("id,centre,count\n{false_row}\n");
    assert_eq!(report(&alone, "")["verdict"], "partial");
    assert_fails(
        &alone,
        "--recount 1",
        &format!("but a recount by profile has {count}"),
    );
}

#[test]
fn a_false_residue_is_found_by_the_total() {
    let (start, residue) = ORDER_4.trim_end().rsplit_once(',').unwrap();
    let contents = format!("{start},{}\n", residue.parse::<u64>().unwrap() ^ 1);
    assert_fails(
        &contents,
        "",
        "Monte Carlo estimate: expected within a factor of 10",
    );
}

#[test]
fn a_whole_block_of_order_7_is_held_against_the_papers_subtotal() {
    let problem = Problem::find("associative", 7, None).unwrap();
    let rows = (1..=50_000).map(|id| row(&problem, id, problem.is_live(id).into()).unwrap());
    let contents = format!("id,centre,count\n{}", rows.collect::<String>());
    assert_fails(&contents, "", "but the paper has 100,798,108,317,305,280");
}

#[test]
fn a_torn_last_line_is_left_out_but_a_missing_line_end_is_harmless() {
    assert_eq!(report(ORDER_7.trim_end(), "")["total"], ORDER_7_SUBTOTAL);
    for lost_bytes in [2, 11, 20] {
        let torn = report(&ORDER_7[..ORDER_7.len() - lost_bytes], "");
        assert_eq!(torn["torn"], json!(["results.csv, line 4"]));
        assert_eq!(torn["units"], 2);
    }
}

#[test]
fn a_file_that_went_through_a_spreadsheet_reads_like_the_clean_one() {
    let utf_16 = |text: String, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect()
    };
    let rearranged = "Résumé of \"order 7\";;\r\n\r\n\"Count\";ID ;Centre;Note\r\n\
        9\u{a0}544\u{a0}469\u{a0}153;400.003;1 3 5 6 7 9 13 14 17 23;\"seen; twice\"\r\n;;;\r\n\
        0,00;400.002;1 3 5 6 7 9 13 14 17 22\r\n\
        \"10,503,485,806\";400001;\"1 3 5 6 7 9 13 14 17 21\";\r\n";
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{ORDER_7}").into(),
        ORDER_7.replace('\n', "\r").into(),
        ORDER_7.replace(',', "\t").into(),
        ORDER_7.replace("9544469153", "\"9,544,469,153\"").into(),
        utf_16(format!("\u{feff}{ORDER_7}"), u16::to_le_bytes),
        utf_16(format!("\u{feff}{rearranged}"), u16::to_be_bytes),
        utf_16(ORDER_7.into(), u16::to_le_bytes),
        rearranged.into(),
        encoding_rs::WINDOWS_1252.encode(rearranged).0.into(),
    ];
    let clean = report(ORDER_7, "");
    for variant in variants {
        assert_eq!(
            report(&variant, ""),
            clean,
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line_and_cause() {
    let with_count = |count| format!("Title\r\n\r\n{}", ORDER_7.replace("9544469153", count));
    assert_fails(
        &with_count("9.54E+09"),
        "",
        "line 6: the count \"9.54E+09\" was rounded",
    );
    assert_fails(
        &with_count("9,544,469,153"),
        "",
        "line 6: it has more cells than the header",
    );
    assert_fails(
        &with_count("#####"),
        "",
        "line 6: the count \"#####\" is not a whole number",
    );
    assert_fails(
        ORDER_7,
        "--order 5",
        "line 2: this row is of order 7, not of order 5",
    );
    for totals in [
        "Total,,20047954959",
        ",Sum,20047954959",
        ",,20047954959",
        "Total",
    ] {
        let contents = format!("{ORDER_7}{totals}\n");
        assert_fails(
            &contents,
            "",
            "if this line is a total or a note, delete it",
        );
    }
    assert_fails(&[ORDER_7, ORDER_4].concat(), "", "cannot be joined");
    assert_fails("", "", "not a result file");
    assert_fails("name,age\nAda,36\n", "", "not a result file");
    assert_fails("id,centre,count\n", "", "give --order");
    Shell::new().fails("verify absent.csv", "absent.csv: No such file");
}

#[test]
fn no_report_comes_before_a_failure_to_join() {
    let shell = Shell::new();
    shell.write("rows.csv", ORDER_4);
    for (target, cause) in [
        ("rows.csv", "exists already"),
        ("no/such.csv", "cannot create"),
    ] {
        let line = format!("verify rows.csv --csv {target}");
        shell.fails(&line, cause);
        assert_eq!(shell.run(&line).stdout, b"");
    }
    assert_eq!(shell.read("rows.csv"), ORDER_4);
}

#[test]
fn a_sorted_file_is_read_whole_even_from_a_pipe() {
    let shell = Shell::new();
    shell.succeeds("count --order 5 --csv counts.csv");
    let mut sort = Command::new("sort");
    let sort = sort.arg(shell.path("counts.csv")).stdout(Stdio::piped());
    let mut sort = sort.spawn().unwrap();
    let mut verify = shell.command("verify -");
    let output = verify.stdin(sort.stdout.take().unwrap()).output().unwrap();
    sort.wait().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("Complete: total 48,544"), "{output:?}");
}

#[test]
fn a_title_is_mentioned_and_many_faults_are_counted() {
    let shell = Shell::new();
    shell.write("titled.csv", format!("My results\n{ORDER_7}"));
    let note = String::from_utf8(shell.run("verify titled.csv").stderr).unwrap();
    assert!(
        note.contains("titled.csv, line 1: \"My results\""),
        "{note}"
    );

    let wrong = report(format!("{ORDER_7}{}", "2,1 2,5\n".repeat(5000)), "");
    assert_eq!(wrong["faults"].as_array().unwrap().len(), 100);
    assert_eq!(wrong["fault_count"], 5000);
    shell.fails("verify /dev/zero", "line 1 is too long");
}

#[test]
#[ignore = "takes minutes without --release"]
fn all_of_order_8_by_glynn_is_verified_in_512_mb() {
    assert_verified_in_512_mb("glynn", 14_323_796);
}

#[test]
#[ignore = "takes minutes without --release"]
fn all_of_order_8_by_terms_is_verified_in_512_mb() {
    assert_verified_in_512_mb("terms", 8_237_085);
}

fn assert_verified_in_512_mb(method: &str, units: u32) {
    let problem = Problem::find("associative", 8, method.parse().ok()).unwrap();
    let shell = Shell::new();
    let mut file = BufWriter::new(File::create(shell.path("all.csv")).unwrap());
    for id in 1..=problem.last_id() {
        file.write_all(row(&problem, id, id.into()).unwrap().as_bytes())
            .unwrap();
    }
    write!(file, "{}", header(&problem)).unwrap();
    drop(file);
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -v 500000; exec \"$0\" verify \"$1\" --json"]);
    let limited = limited
        .arg(env!("CARGO_BIN_EXE_loshu"))
        .arg(shell.path("all.csv"));
    let report: Value = serde_json::from_slice(&limited.output().unwrap().stdout).unwrap();
    assert_eq!(report["units"], units);
    assert_eq!(report["verdict"], "wrong", "the residues are made up");
}
