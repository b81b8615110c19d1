//! One example of each way in which a file could be misread.

use counter_wasm::count::Problem;

use crate::{Answers, read, resume};

const HEADER: &str = "id,centre,count";
const A: &str = "400001,1 3 5 6 7 9 13 14 17 21,10503485806";
const B: &str = "400002,1 3 5 6 7 9 13 14 17 22,0";
const C: &str = "400003,1 3 5 6 7 9 13 14 17 23,9544469153";
const TRUTH: [(u32, u64); 3] = [
    (400_001, 10_503_485_806),
    (400_002, 0),
    (400_003, 9_544_469_153),
];

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, cause: &str) {
    let message = format!("{:#}", read(contents).err().expect("it was read"));
    assert!(message.contains(cause) && message.len() < 400, "{message}");
}

#[test]
fn these_read_like_the_clean_file() {
    for contents in [
        format!("{A}\n{HEADER}\n{B}\n{C}\n"),
        format!("{A}\n{B}\n{C}\nResults\n{HEADER}\nwith a title\n"),
        format!("{HEADER},note\n{A},\"counted twice,\nsee the log\"\n{B},\n{C}\n"),
        format!("{HEADER}\n{A},ok\n{B},ok,512\n{C},123\n"),
        format!(",{HEADER}\n0,{A}\n1,{B}\n2,{C}\n"),
        format!("{HEADER}\n\"1\",{A}\n\"2\",{B}\n\"3\",{C}\n"),
        format!(
            "{HEADER}\n{A}\n\u{feff}{}\n{}\n{}\n\x1a",
            HEADER.replace(',', ";"),
            B.replace(',', ";"),
            C.replace(',', ";")
        ),
    ] {
        let evidence = read(&contents).unwrap();
        assert_eq!(
            evidence.answers.iter().collect::<Answers>(),
            TRUTH,
            "{contents}"
        );
        assert!(evidence.faults.is_empty(), "{contents}");
    }
}

#[test]
fn what_stands_above_the_header_is_read_or_reported() {
    let false_row = A.replace("806", "808");
    let evidence = read(format!("Results\n{false_row}\n{HEADER}\n{A}\n")).unwrap();
    assert!(evidence.faults[0].contains("line 4: ID 400001 has 10503485806 here, but 10503485808"));
    assert!(
        evidence
            .titles
            .unwrap()
            .first
            .ends_with("line 1: \"Results\"")
    );

    assert_refused(
        format!("#{A}\n{HEADER}\n{B}\n"),
        "line 1: the id \"#400001\"",
    );
    assert_refused(
        format!("{}\n{HEADER}\n{B}\n", &A[..12]),
        "line 1: the count is missing",
    );
    assert_refused(format!("{A}\n{B}\n"), "no header");
}

#[test]
fn a_number_that_its_commas_have_cut_up_is_refused() {
    let spare = format!("{HEADER},by,on,note,checked");
    for (header, row) in [
        (&*spare, C.replace("9544469153", "9,544,469,153")),
        (&spare, C.replace("9544469153", "9,54,44,69,153")),
        (&spare, C.replace("9544469153", "9,544469153E+09")),
        (&spare, C.replace("400003", "400,003")),
        (HEADER, C.replace("400003", "400,003")),
        ("id,centre,seconds,count", C.replace(",95", ",1,234,95")),
        (
            "id,centre,seconds,runs,count,note",
            C.replace(",95", ",1,234,5678,95"),
        ),
        (
            "id,order,node,prime,residue,a,b,c,d",
            "2,8,0 0 0 1,67,105,729,18,090,245".into(),
        ),
    ] {
        let error = read(format!("{header}\n{row}\n")).err().expect(&row);
        let message = format!("{error:#}");
        assert!(
            message.contains("line 2") && message.contains("quotes"),
            "{message}"
        );
    }
}

#[test]
fn no_row_hides_in_another() {
    let open = "line 2: a quote is still open on line 3, which looks like a row";
    assert_refused(
        format!("{HEADER},note\n{A},\"oops\n{B},\n{C},\"fine\"\n"),
        open,
    );
    assert_refused(
        format!("{HEADER},note\n{A},\"oops\n"),
        "line 2: a quote is never closed",
    );
    assert_refused(
        format!("{HEADER}\n{A}{C}\n"),
        "line 2: two rows have run together",
    );
    assert_refused(
        "node,id,order,prime,residue,note\n\
         0 9,10,4,67108757,3613338,5 disks1 3,16,4,67108757,20848872,\n",
        "line 2: two rows have run together",
    );
    assert_refused(format!("{HEADER}\n{A}\n{HEADER},note{B}\n"), "line 3");
}

#[test]
fn what_is_too_large_or_no_text_is_refused_in_few_words() {
    assert_refused(
        format!("{HEADER}\n{}\n", "7".repeat(2 << 20)),
        "line 2 is too long",
    );
    assert_refused(
        format!("{HEADER}\n{B}{}\n", "x".repeat(1 << 19)),
        "xxx\"… is not a whole",
    );
    let endless_note = format!("{}\n", "word".repeat(100)).repeat(3000);
    assert_refused(
        format!("{HEADER},note\n{A},\"{endless_note}"),
        "limit of 1 MiB",
    );
    assert_refused(b"\x1f\x8b\x08\0", "gzip");
    assert_refused(b"PK\x03\x04", "save the table as CSV");
}

#[test]
fn only_the_first_faults_are_kept() {
    let wrong = format!("2,{},5\n", "1 ".repeat(100)).repeat(1000);
    let evidence = read(format!("{HEADER}\n{A}\n{A}\n{A}\n{wrong}")).unwrap();
    assert_eq!((evidence.faults.len(), evidence.fault_count), (100, 1000));
    assert!(evidence.faults[0].len() < 200);
    assert_eq!(evidence.repeated, [400_001]);
}

#[test]
fn further_rows_are_spelt_as_the_file_spells_its_own() {
    let problem = Problem::find("associative", 7, None).unwrap();
    let go_on = |contents: String| {
        let (_, after) = resume(contents, &problem, &TRUTH).map_err(|e| format!("{e:#}"))?;
        Ok::<_, String>(String::from_utf8(after).unwrap())
    };
    assert_eq!(
        go_on(format!("\u{feff}{HEADER},note\r\n{A},mine\r\n\r\n")).unwrap(),
        format!("\u{feff}{HEADER},note\r\n{A},mine\r\n{B},\r\n{C},\r\n")
    );
    // An editor has given the torn line a line end.
    for kept in [3, 20, C.len() - 4] {
        assert_eq!(
            go_on(format!("{HEADER}\n{A}\n{B}\n{}\n", &C[..kept])).unwrap(),
            format!("{HEADER}\n{A}\n{B}\n{C}\n")
        );
    }
    for (rows, cause) in [
        (format!("{A}\n{C}"), "no row for ID 400002"),
        (
            format!("{}\n{B}\n{A}", &C[..C.len() - 4]),
            "line 2: ID 400003 has 954446, but a recount",
        ),
        (format!("{A}\n12345"), "line 3 is not the row of ID 400002"),
    ] {
        let message = go_on(format!("{HEADER}\n{rows}\n")).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
