//! The cut `terms`: its numbering, which is a stored format, its values and its seals.

use std::ops::RangeInclusive;

use counter_wasm::count::{Job, Problem};
use rand::SeedableRng;
use rand_pcg::Pcg64;

/// An order, a term, its lowest node, how many nodes it has, its weight, its IDs and its value.
type Known = (
    u32,
    u32,
    &'static str,
    usize,
    u64,
    RangeInclusive<u32>,
    Option<i128>,
);

/// From the residues of `folded`, grouped by code that shares nothing with this crate.
#[rustfmt::skip]
const KNOWN: &[Known] = &[
    (3, 1, "0", 4, 1, 1..=12, Some(16)),
    (4, 1, "0 0", 3, 2, 1..=12, Some(1_344)),
    (4, 2, "1 1", 1, 2, 13..=16, Some(0)),
    (4, 3, "4 4", 1, 1, 17..=19, Some(1_920)),
    (4, 4, "0 8", 3, 2, 20..=28, Some(768)),
    (4, 5, "1 7", 1, 2, 29..=31, Some(0)),
    (4, 6, "0 1", 3, 4, 32..=40, Some(240)),
    (4, 7, "0 7", 3, 4, 41..=49, Some(312)),
    (4, 8, "0 2", 3, 4, 50..=58, Some(-96)),
    (4, 9, "0 6", 3, 4, 59..=67, Some(-168)),
    (4, 10, "0 4", 3, 4, 68..=76, Some(240)),
    (4, 11, "1 4", 1, 4, 77..=79, Some(-120)),
    (5, 1, "0 0", 18, 1, 1..=72, Some(32_847_488)),
    (5, 2, "9 9", 1, 1, 73..=76, Some(-611_328)),
    (5, 3, "0 18", 9, 2, 77..=103, Some(-1_356_608)),
    (5, 4, "0 1", 18, 2, 104..=157, Some(-27_072)),
    (5, 5, "0 17", 18, 2, 158..=211, Some(494_896)),
    (5, 6, "0 2", 18, 2, 212..=265, Some(-30_264)),
    (5, 7, "0 16", 18, 2, 266..=319, Some(468_600)),
    (5, 8, "1 2", 18, 2, 320..=373, Some(739_084)),
    (5, 9, "1 16", 18, 2, 374..=427, Some(321_996)),
    (5, 10, "2 3", 18, 2, 428..=481, Some(396_856)),
    (5, 11, "2 15", 18, 2, 482..=535, Some(163_840)),
    (5, 12, "0 9", 18, 2, 536..=589, Some(234_976)),
    (6, 1, "0 0 0", 36, 1, 1..=144, Some(0)),
    (6, 2, "18 18 18", 1, 1, 145..=148, Some(0)),
    (6, 3, "0 0 36", 36, 3, 149..=292, Some(0)),
    (7, 1, "0 0 0", 60, 1, 1..=240, Some(266_014_597_502_302_330_245_120)),
    (7, 2, "15 15 15", 2, 1, 241..=248, Some(-1_354_097_846_224_945_152)),
    (7, 3, "0 0 61", 60, 3, 249..=488, Some(18_104_922_121_437_044_736)),
    (7, 4, "15 15 46", 2, 3, 489..=496, Some(23_872_857_310_494_720)),
    (7, 5, "0 0 1", 60, 3, 497..=736, Some(57_653_470_461_363_400_704)),
    (7, 139, "0 2 56", 60, 6, 32_657..=32_896, Some(-1_430_124_549_783_288)),
    (7, 140, "0 5 59", 60, 6, 32_897..=33_076, Some(-452_643_878_252_920_152)),
    (7, 698, "14 45 46", 30, 6, 133_127..=133_216, Some(32_256_945_837_731_328)),
    (8, 1, "0 0 0 0", 48, 2, 1..=240, Some(38_179_336_665_871_357_528_052_344_993_873_920)),
    (8, 2, "48 48 48 48", 1, 1, 241..=245, Some(55_000_136_952_054_474_274_703_665_004_544)),
    (8, 3, "0 0 0 96", 48, 8, 246..=485, Some(8_982_362_012_747_068_117_990_260_080_640)),
    (8, 4, "0 0 96 96", 48, 6, 486..=725, Some(11_311_990_298_090_426_271_614_675_976_192)),
    (8, 5, "0 0 0 1", 48, 8, 726..=965, Some(464_337_865_842_395_793_445_326_717_057_024)),
    (8, 100, "0 48 48 48", 48, 8, 23_526..=23_765, None),
    (8, 8172, "2 10 92 93", 48, 48, 1_960_686..=1_960_925, None),
    (8, 8173, "2 86 92 93", 48, 48, 1_960_926..=1_961_117, None),
    (8, 19300, "3 5 79 87", 48, 48, 4_097_310..=4_097_501, Some(-1_878_826_085_669_520_548_448)),
    (8, 40861, "6 48 69 82", 48, 48, 8_236_894..=8_237_085, None),
];

fn problem(order: u32) -> Problem {
    Problem::find("associative", order, Some("terms".parse().unwrap())).unwrap()
}

fn count(problem: &Problem, ids: RangeInclusive<u32>) -> Vec<u64> {
    let job = Job::new(problem, ids, problem.fast_method()).unwrap();
    job.run(|_| ()).unwrap()
}

fn total(problem: &Problem, answers: &[u64]) -> Option<u128> {
    let mut tally = problem.tally();
    (1..)
        .zip(answers)
        .for_each(|(id, &answer)| tally.add(id, answer));
    tally.total()
}

#[test]
fn the_numbering_is_pinned() {
    let sizes = [
        (1, 12),
        (11, 79),
        (12, 589),
        (256, 29_218),
        (698, 133_216),
        (40_861, 8_237_085),
    ];
    for (order, size) in (3..).zip(sizes) {
        let problem = problem(order);
        assert_eq!((problem.terms().unwrap().count(), problem.last_id()), size);
    }
    for (order, term, lowest, nodes, weight, ids, _) in KNOWN.iter().cloned() {
        let problem = problem(order);
        let terms = problem.terms().unwrap();
        assert_eq!((terms.ids(term), terms.weight(term)), (ids.clone(), weight));
        let rows: Vec<_> = ids.map(|id| problem.columns(id).unwrap()).collect();
        let its = format!("{order},{term},{lowest},");
        let with_lowest = rows.iter().filter(|row| row.starts_with(&its)).count();
        assert_eq!(with_lowest * nodes, rows.len(), "{its}");
    }
    let order_8 = problem(8);
    assert_eq!(order_8.columns(1).unwrap(), "8,1,0 0 0 0,67107317");
    assert_eq!(order_8.columns(240).unwrap(), "8,1,47 47 47 47,67093349");
    let stored = serde_json::to_string(&order_8).unwrap();
    let start = r#"{"kind":"terms","order":8,"primes":[67107317,67104601,67101109,67094513,67093349],"roots":[19253597,10929202,24080502,64636106,"#;
    assert!(stored.starts_with(start), "{stored}");
    assert_eq!(serde_json::from_str::<Problem>(&stored).unwrap(), order_8);
}

fn assert_known_values(is_wanted: impl Fn(u32, usize) -> bool) {
    for (order, term, _, nodes, _, ids, value) in KNOWN.iter().cloned() {
        if value.is_some() && is_wanted(order, nodes) {
            let problem = problem(order);
            let found = problem.terms().unwrap().value(term, &count(&problem, ids));
            assert_eq!(found, value, "term {term} of order {order}");
        }
    }
}

#[test]
fn the_known_terms_have_their_values() {
    assert_known_values(|order, nodes| order < 7 || order == 7 && nodes <= 30);
}

#[test]
#[ignore = "takes 40 minutes"]
fn so_have_the_long_ones() {
    assert_known_values(|order, _| order >= 7);
}

#[test]
fn the_stored_terms_of_order_8_agree_with_the_known_ones() {
    let stored: Vec<_> = include_str!("../../data/order-8-terms.csv")
        .lines()
        .collect();
    let is_stored = |known: &&Known| known.0 == 8 && (known.1 as usize) < stored.len();
    let both: Vec<_> = KNOWN.iter().filter(is_stored).collect();
    assert!(!both.is_empty());
    for (_, term, _, _, weight, _, value) in both {
        let row = format!("{term},{weight},{},", value.unwrap());
        assert!(stored[*term as usize].starts_with(&row), "{row}");
    }
}

#[test]
fn every_term_of_the_small_orders_fits_and_they_give_the_totals() {
    for (order, known) in (3..).zip([1, 48, 48_544, 0]) {
        let problem = problem(order);
        let (terms, answers) = (
            problem.terms().unwrap(),
            count(&problem, 1..=problem.last_id()),
        );
        let weighted = (1..=terms.count()).map(|term| {
            let (first, last) = terms.ids(term).into_inner();
            let value = terms.value(term, &answers[first as usize - 1..last as usize]);
            value.unwrap() * i128::from(terms.weight(term))
        });
        assert_eq!(terms.running_sum(weighted.sum()), known);
        assert_eq!(total(&problem, &answers), Some(known as u128));
        assert_eq!(total(&problem, &answers[1..]), None);
    }
}

#[test]
fn a_forged_term_that_fits_leaves_no_total_unless_both_ways_agree() {
    let problem = problem(4);
    let truth = count(&problem, 1..=79);
    // Term 3 has one node, three primes and the weight 1, and 162 of that are one square.
    let forged = |by: u64| {
        let mut answers = truth.clone();
        answers[16..19].iter_mut().for_each(|answer| *answer += by);
        let value = problem.terms().unwrap().value(3, &answers[16..19]);
        assert_eq!(value, Some(1920 + i128::from(by)));
        total(&problem, &answers)
    };
    assert_eq!(forged(2), None, "a fraction of a square");
    assert_eq!(forged(162), None, "49 squares are no multiple of 16");
    assert_eq!(forged(16 * 162), Some(64), "only a seal finds this");
}

#[test]
fn a_seal_counts_each_node_once_modulo_a_new_prime() {
    let mut rng = Pcg64::seed_from_u64(1);
    for (order, term, _, nodes, .., value) in KNOWN.iter().filter(|known| known.0 <= 5).cloned() {
        let problem = problem(order);
        let terms = problem.terms().unwrap();
        let prime = terms.draw_prime(&mut rng);
        let (units, ids) = terms.seal(term, prime).unwrap();
        let answers = count(&units, ids);
        assert_eq!(answers.len(), nodes);
        let residue = answers.iter().sum::<u64>() % u64::from(prime);
        assert_eq!(value.unwrap().rem_euclid(prime.into()), residue.into());
    }
    for unfit in [67_093_349, 67_107_317, 67_107_319, 389] {
        assert!(problem(8).terms().unwrap().seal(1, unfit).is_err());
    }
}
