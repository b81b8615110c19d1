//! A program that was written against the first releases.
#![allow(deprecated)]

use counter_wasm::{Job, Method, Problem};
use loshu_results::{Evidence, Writer, header, plausibility, published, row};

#[test]
fn the_released_items_write_read_and_check_a_file() {
    let (problem, file) = (Problem::pairs(5).unwrap(), crate::file_with(""));
    let job = Job::new(&problem, 1..=462, Method::Spectral).unwrap();
    let rows: Vec<_> = (1..).zip(job.run(|_| ()).unwrap()).collect();
    let first = row(&problem, 1, rows[0].1).unwrap();
    std::fs::write(&file, [header(&problem), &first].concat()).unwrap();
    let mut found = Vec::new();
    let writer = Writer::resume(file.path(), &problem, &(1..=462), |id, n| {
        found.push((id, n))
    });
    writer.unwrap().append(rows[1..].iter().copied()).unwrap();
    assert_eq!(found, rows[..1]);

    let evidence = Evidence::read(&[file.path().into()], None).unwrap();
    assert_eq!(
        (&evidence.problem, evidence.missing().count()),
        (&problem, 0)
    );
    assert_eq!(evidence.total_of(1..=462), published::total(5));
    let order_7 = Problem::pairs(7).unwrap();
    let checks = plausibility::checks(&order_7, Some(576), None).into_iter();
    let expected = [
        ("Multiple of 576", Some(true), true),
        ("Trump's 99% interval", Some(false), false),
        ("Published total", Some(false), false),
    ];
    assert!(
        checks
            .map(|it| (it.name, it.passed, it.decides))
            .eq(expected)
    );
}
