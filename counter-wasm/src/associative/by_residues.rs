//! The cuts of any order into nodes and primes, whose answers are residues.

use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::FAMILY;
use super::methods::glynn::{Folded, Glynn, ResidueTally, Residues, Unit};
use super::vocabulary::{orders, square};
use crate::count::{
    Check, Cut, Engine, Field, Method, Portrait, Problem, Sizes, Sum, Units, spaced,
};
use crate::{Backend, Result};

pub static RESIDUES: Cut = full_grid();

pub static FOLDED: Cut = Cut {
    name: "folded",
    methods: &[(Method("folded"), start::<Folded>)],
    units_of_order: |order| Ok(Arc::new(Folded::new(order)?)),
    ..full_grid()
};

pub const fn full_grid() -> Cut {
    Cut {
        name: "residues",
        family: &FAMILY,
        orders: &[3, 4, 5, 6, 7, 8],
        unit: "unit",
        units: "units",
        header: "id,order,node,prime,residue",
        has_subtotals: false,
        offered_unasked: false,
        methods: const { &[(Method("glynn"), start::<Residues>)] },
        units_of_order: |order| Ok(Arc::new(Residues::new(order)?)),
        known_total: (4, 48),
        kernels_work: super::methods::glynn::kernels_work,
        checks: |_| {
            let strength =
                "catches nearly any wrong residue, which scrambles a total, but not a forgery";
            vec![Check::near_estimate(10.0, strength)]
        },
    }
}

pub fn portrait(order: u32, prime: u32, node: Vec<u8>, seed: u64) -> Portrait {
    Portrait::of_type("residue")
        .with("prime", Field::Number(prime))
        .with("node", Field::List(node))
        .with("square", Field::Rows(square::of_order(order, seed)))
}

fn start<G: OnGrid>(problem: &Problem, ids: RangeInclusive<u32>, on: Backend) -> Box<dyn Engine> {
    let residues = problem.units::<G>().units().clone();
    on.build(Glynn::of_ids(residues, ids))
}

/// The units of either grid.
pub trait OnGrid: Debug + Send + Sync + RefUnwindSafe + 'static {
    fn units(&self) -> &Residues;
}

impl OnGrid for Residues {
    fn units(&self) -> &Residues {
        self
    }
}

impl OnGrid for Folded {
    fn units(&self) -> &Residues {
        self.residues()
    }
}

impl<G: OnGrid> Units for G {
    fn last_id(&self) -> u32 {
        self.units().last_id()
    }

    fn sizes(&self) -> Sizes {
        orders::residue_sizes(self.units().order()).expect("the grid exists for this order")
    }

    fn moduli(&self) -> (&[u32], &[u32]) {
        (self.units().primes(), self.units().roots())
    }

    fn objection(&self, id: u32, residue: u64) -> Option<&'static str> {
        (residue >= self.units().prime_of(id).into()).then_some("a residue is below its prime")
    }

    fn columns(&self, id: u32) -> Result<String> {
        let unit = self.units().unit(id)?;
        let (order, node) = (self.units().order(), spaced(&unit.node));
        Ok(format!("{order},{node},{}", unit.prime))
    }

    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        let Unit { prime, node } = self.units().unit(id)?;
        Ok(portrait(self.units().order(), prime, node, seed))
    }

    fn empty_sum(&self) -> Box<dyn Sum> {
        Box::new(ResidueTally::new(self.units().clone()))
    }
}
