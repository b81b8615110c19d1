//! The cut of an odd order into pairs, whose answers are counts.

use std::sync::Arc;

use super::FAMILY;
use super::checks::backtrack;
use super::methods::profile;
use super::methods::spectral::Spectral;
use super::vocabulary::orders;
use super::vocabulary::pairs::Pairs;
use super::vocabulary::square;
use crate::Result;
use crate::count::{
    Check, Counts, Cut, Field, Method, OneByOne, Portrait, Sizes, Sum, Units, spaced,
};
use crate::math::sets::{binomial, factorial};

pub static PAIRS: Cut = Cut {
    name: "pairs",
    family: &FAMILY,
    orders: &[3, 5, 7],
    unit: "pair",
    units: "pairs",
    header: "id,centre,count",
    has_subtotals: true,
    offered_unasked: true,
    methods: &[
        (Method("spectral"), |problem, ids, backend| {
            let pairs = *problem.units();
            backend.build(Spectral { pairs, ids })
        }),
        (Method("profile"), |problem, ids, _| {
            let pairs: Pairs = *problem.units();
            Box::new(OneByOne(ids, move |id| pairs.pair(id).map(profile::count)))
        }),
    ],
    units_of_order: |order| Ok(Arc::new(Pairs::new(order)?)),
    known_total: (5, 48_544),
    kernels_work: super::methods::spectral::kernels_work,
    checks: |problem| match problem.order() {
        7 => vec![Check::even_sum("Multiple of 576", orders::divisor(7))],
        _ => Vec::new(),
    },
};

impl Units for Pairs {
    fn last_id(&self) -> u32 {
        Pairs::last_id(*self)
    }

    fn sizes(&self) -> Sizes {
        orders::pair_sizes(self.order()).expect("pairs are made only for the table's orders")
    }

    fn is_live(&self, id: u32) -> bool {
        self.pair(id).is_ok_and(|pair| pair.is_live())
    }

    fn objection(&self, id: u32, count: u64) -> Option<&'static str> {
        if count != 0 && !self.is_live(id) {
            return Some("parity makes it 0");
        }
        (count > most_squares(*self)).then_some("no pair has that many squares")
    }

    fn columns(&self, id: u32) -> Result<String> {
        Ok(spaced(&self.pair(id)?.centre()))
    }

    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        let pair = self.pair(id)?;
        Ok(Portrait::of_type("pair")
            .with("centre", Field::List(pair.centre()))
            .with("outer", Field::List(pair.outer()))
            .with("live", Field::Flag(pair.is_live()))
            .with("square", Field::Rows(square::of_pair(pair, seed))))
    }

    fn empty_sum(&self) -> Box<dyn Sum> {
        Counts::times(orders::line_swaps(self.order()).pow(2).into())
    }
}

/// The total by backtracking, with each pair's count if the order has pairs.
pub fn search(order: u32) -> Result<(u128, Option<Vec<u64>>)> {
    let census = backtrack::census(order)?;
    let counts = Pairs::new(order).ok().map(|pairs| {
        let all = (1..=pairs.last_id()).flat_map(|id| pairs.pair(id));
        let found = all.map(|pair| census.canonical_by_centre.get(&pair.centre()));
        found.map(|count| count.copied().unwrap_or(0)).collect()
    });
    Ok((census.total.into(), counts))
}

/// A bound on a pair's count: the signed orders of all its rows but the middle one, which the
/// columns then fix, divided by the swaps that a canonical square rules out.
fn most_squares(pairs: Pairs) -> u64 {
    let (order, axes) = (pairs.order(), pairs.order() / 2);
    // Erdős's bound on the signings of a set that have the same sum.
    let signings = binomial(order as usize, axes as usize) as u128;
    let outer = factorial(pairs.values() - order - axes);
    let beside_middle = factorial(order + axes) / factorial(axes);
    let fillings = u128::from(outer) * u128::from(beside_middle) * signings.pow(axes);
    let swaps = (orders::line_swaps(order) * factorial(axes - 1)) << axes;
    (fillings / u128::from(swaps)) as u64
}
