//! The cut of an order into pairs of an upper and a lower half, whose answers are counts.

use std::sync::Arc;

use super::FAMILY;
use super::blocks::Blocks;
use super::bounds::most_squares;
use super::example::square_of;
use super::histogram::Histogram;
use super::pair_by_pair::PairByPair;
use super::vocabulary::half::numbers_of;
use super::vocabulary::upper_sets::SemiMagic;
use crate::Result;
use crate::count::{Check, Counts, Cut, Field, Method, Portrait, Sizes, Sum, Units, spaced};
use crate::math::sets::factorial;

pub static HALVES: Cut = Cut {
    name: "semi-magic",
    family: &FAMILY,
    orders: &[3, 4, 5, 6],
    unit: "pair",
    units: "pairs",
    header: "id,upper,count",
    has_subtotals: true,
    offered_unasked: false,
    methods: &[
        (Method("blocks"), |problem, ids, backend| {
            let pairs = *problem.units();
            backend.build(Blocks { pairs, ids })
        }),
        (Method("profile"), |problem, ids, _| {
            let histogram = Histogram::new(problem.order() as usize);
            PairByPair::boxed(*problem.units(), ids, histogram)
        }),
    ],
    units_of_order: |order| Ok(Arc::new(SemiMagic::new(order)?)),
    known_total: (4, 68_688),
    kernels_work: super::blocks::kernels_work,
    checks: |problem| {
        vec![
            // The factor leaves room for six standard errors of the estimate.
            Check::near_estimate(1.2, "catches only an error of a fifth of the total"),
            Check::even_sum("Symmetry", divisor(*problem.units())),
        ]
    },
};

impl Units for SemiMagic {
    fn last_id(&self) -> u32 {
        SemiMagic::last_id(*self)
    }

    fn sizes(&self) -> Sizes {
        let (batch, weight, chunk) = match self.order() {
            6 => (16, 150, 16),
            5 => (200, 1, 200),
            _ => (20, 1, 100),
        };
        Sizes {
            batch,
            weight,
            chunk,
            memory: 16,
        }
    }

    fn is_live(&self, id: u32) -> bool {
        self.pair(id).is_ok_and(|pair| pair.is_live())
    }

    fn objection(&self, id: u32, count: u64) -> Option<&'static str> {
        if count != 0 && !self.is_live(id) {
            return Some("a half that cannot be split into rows makes it 0");
        }
        let is_too_large = u128::from(count) > most_squares(self.order() as usize);
        is_too_large.then_some("no pair has that many squares")
    }

    fn columns(&self, id: u32) -> Result<String> {
        Ok(spaced(&self.upper(id)?))
    }

    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        let pair = self.pair(id)?;
        let list = |numbers| Field::List(numbers_of(numbers).collect());
        Ok(Portrait::of_type("halves")
            .with("upper", list(pair.upper.numbers))
            .with("lower", list(pair.lower.numbers))
            .with("live", Field::Flag(pair.is_live()))
            .with("square", Field::Rows(square_of(pair, seed))))
    }

    fn empty_sum(&self) -> Box<dyn Sum> {
        Counts::times(line_orders(*self))
    }
}

/// No square is its own transpose with the lines reordered, as the row and the column of 1 hold
/// different numbers. So the counts have an even sum, and this divides the total.
pub fn divisor(pairs: SemiMagic) -> u128 {
    2 * line_orders(pairs) / 8
}

/// The orders of the rows, times those of the columns.
fn line_orders(pairs: SemiMagic) -> u128 {
    factorial(pairs.order()).pow(2).into()
}
