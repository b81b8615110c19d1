//! Seeded runs over every kind of problem. `SEEDS=100000 cargo test` makes a long one.

use std::sync::LazyLock;

use counter_wasm::count::{Cut, Problem};
use rand::prelude::*;

use crate::saving::{Commas, Sheet};
use crate::{Answers, count, read, resume};

/// Calls `test` with some consecutive units of a small order, and their true answers.
fn for_each_seed(test: impl Fn(&Problem, &[(u32, u64)], &mut StdRng)) {
    static COUNTED: LazyLock<Vec<(Problem, Answers)>> = LazyLock::new(|| {
        let problems = Cut::all().map(|cut| cut.of_order(cut.orders[1]).unwrap());
        let counted = problems.map(|problem| {
            let answers = count(&problem, 1..=problem.last_id());
            (problem, answers)
        });
        counted.collect()
    });
    let seeds = std::env::var("SEEDS").map_or(300, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (problem, answers) = COUNTED.choose(rng).unwrap();
        let length = rng.random_range(2..=answers.len().min(12));
        let first = rng.random_range(0..=answers.len() - length);
        test(problem, &answers[first..][..length], rng);
    }
}

#[track_caller]
fn assert_reads_as(bytes: &[u8], truth: &[(u32, u64)]) {
    let shown = bytes.escape_ascii();
    let evidence = read(bytes).unwrap_or_else(|error| panic!("{error:#} in {shown}"));
    assert_eq!(
        evidence.answers.iter().collect::<Answers>(),
        truth,
        "{shown}"
    );
    assert!(
        evidence.faults.is_empty() && evidence.torn.is_empty(),
        "{shown}"
    );
}

#[test]
fn a_file_that_was_saved_again_reads_like_the_clean_one() {
    for_each_seed(|problem, truth, rng| {
        let sheet = Sheet::new(problem, truth, Commas::Quoted, rng);
        let text = sheet.text();
        let text = &text[..text.len() - rng.random_range(0..=1)];
        assert_reads_as(&sheet.encode(text), truth);
    });
}

#[test]
fn a_half_written_file_that_was_saved_again_is_resumed_and_loses_nothing() {
    for_each_seed(|problem, truth, rng| {
        let written = rng.random_range(0..=truth.len());
        let sheet = Sheet::new(problem, &truth[..written], Commas::Quoted, rng);
        let text = sheet.text();
        let before = sheet.encode(&text[..text.len() - rng.random_range(0..=1)]);
        let (found, after) = resume(&before, problem, truth)
            .unwrap_or_else(|error| panic!("{error:#} in {}", before.escape_ascii()));
        assert_eq!(found, written, "{}", before.escape_ascii());
        let content = text.trim_end_matches([' ', '\n', ',', ';', '\t', '|']);
        assert!(after.starts_with(&sheet.encode(content)));
        assert_reads_as(&after, truth);
    });
}

#[test]
fn a_damaged_file_gives_no_wrong_answer_and_loses_no_row_in_silence() {
    for_each_seed(|problem, truth, rng| {
        let damage = rng.random_range(0..6);
        let commas = [Commas::Bare, Commas::Quoted][damage.min(1)];
        let mut sheet = Sheet::new(problem, truth, commas, rng);
        let at = rng.random_range(0..sheet.rows.len() - 1);
        match damage {
            0 => {}
            1 => sheet.rows[at] += &format!("{}\"a quote that stays open", sheet.delimiter),
            2 => sheet.rows[at].insert(0, *['"', '#', 'x'].choose(rng).unwrap()),
            3 => {
                let next = sheet.rows.remove(at + 1);
                sheet.rows[at] += &next;
            }
            4 => {
                sheet.rows[at] = sheet.rows[at]
                    .replace(sheet.delimiter, " : ")
                    .replace('\n', " ")
            }
            _ => {
                sheet.rows = sheet.text().lines().map(String::from).collect();
                sheet.rows.sort();
            }
        }
        let bytes = sheet.encode(&sheet.text());
        let Ok(evidence) = read(&bytes) else { return };
        if evidence.faults.is_empty() {
            let (answers, shown) = (
                evidence.answers.iter().collect::<Answers>(),
                bytes.escape_ascii(),
            );
            assert!(answers.iter().all(|row| truth.contains(row)), "{shown}");
            assert!(
                answers.len() + evidence.torn.len() >= truth.len(),
                "{shown}"
            );
        }
    });
}

#[test]
fn a_false_row_is_found_wherever_it_stands() {
    for_each_seed(|problem, truth, rng| {
        let (mut rows, (id, answer)) = (truth.to_vec(), *truth.choose(rng).unwrap());
        rows.insert(rng.random_range(0..=rows.len()), (id, answer + 1));
        let sheet = Sheet::new(problem, &rows, Commas::Quoted, rng);
        let bytes = sheet.encode(&sheet.text());
        let is_found = read(&bytes).map_or(true, |evidence| evidence.fault_count > 0);
        assert!(is_found, "{}", bytes.escape_ascii());
    });
}

#[test]
fn a_file_that_is_cut_at_any_byte_gives_no_wrong_answer() {
    for_each_seed(|problem, truth, rng| {
        let sheet = Sheet::new(problem, truth, Commas::Quoted, rng);
        let mut bytes = sheet.encode(&sheet.text());
        bytes.truncate(rng.random_range(0..bytes.len()));
        if let Ok(evidence) = read(&bytes) {
            let is_true = evidence.answers.iter().all(|row| truth.contains(&row));
            assert!(is_true, "{}", bytes.escape_ascii());
        }
        if let Ok((_, after)) = resume(&bytes, problem, truth) {
            assert_reads_as(&after, truth);
        }
    });
}
