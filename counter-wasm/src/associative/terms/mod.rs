//! The units of `folded`, renumbered so that they fall into terms which check themselves.
//!
//! The values of the nodes in one orbit are conjugates, so their sum is an ordinary integer:
//!
//! ```text
//! term  = Σ value(t) over the kept nodes t of one orbit
//! total = 2^h / (8 · K^h) · Σ weight · term
//! ```
//!
//! A unit costs what one of `folded` does. `docs/order-8.md` has the proofs.

mod numbering;
mod orbits;
mod values;

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::Rng;

use self::numbering::Numbering;
pub use self::numbering::grid_of;
use super::by_residues::{full_grid, portrait};
use super::methods::glynn::{Folded, Glynn, Residues};
use super::seal::Seal;
use super::vocabulary::orders;
use crate::count::{
    Cut, Engine, Field, Method, Portrait, Problem, Sizes, Sum, Terms, Units, spaced,
};
use crate::{Backend, Error, Result};

pub static TERMS: Cut = Cut {
    name: "terms",
    header: "id,order,term,node,prime,residue",
    methods: &[(Method("terms"), start)],
    units_of_order: |order| {
        let numbering = Numbering::of(order)?;
        let grid = numbering.grid.clone();
        Ok(Arc::new(TermUnits { numbering, grid }))
    },
    ..full_grid()
};

/// A browser takes about 20 seconds for these.
const ORDER_8_BATCH: u32 = 8;

#[derive(Debug)]
struct TermUnits {
    numbering: &'static Numbering,
    /// The numbering's own primes, or the one prime of a seal, which then serves every ID.
    grid: Residues,
}

fn start(problem: &Problem, ids: RangeInclusive<u32>, on: Backend) -> Box<dyn Engine> {
    let TermUnits { numbering, grid } = problem.units();
    let (numbering, primes) = (*numbering, grid.primes().len());
    let units = ids.map(move |id| (numbering.prime_index(id) % primes, numbering.node(id)));
    on.build(Glynn {
        residues: grid.clone(),
        units: Box::new(units),
    })
}

impl TermUnits {
    fn prime(&self, id: u32) -> u32 {
        let primes = self.grid.primes();
        primes[self.numbering.prime_index(id) % primes.len()]
    }
}

impl Units for TermUnits {
    fn last_id(&self) -> u32 {
        *self.ids(self.count()).end()
    }

    fn sizes(&self) -> Sizes {
        let sizes =
            orders::residue_sizes(self.grid.order()).expect("the grid exists for this order");
        let batch = match self.grid.order() {
            8 => ORDER_8_BATCH,
            _ => sizes.batch,
        };
        Sizes { batch, ..sizes }
    }

    fn moduli(&self) -> (&[u32], &[u32]) {
        (self.grid.primes(), self.grid.roots())
    }

    fn terms(&self) -> Option<&dyn Terms> {
        (self.grid == self.numbering.grid).then_some(self)
    }

    fn objection(&self, id: u32, residue: u64) -> Option<&'static str> {
        (residue >= self.prime(id).into()).then_some("a residue is below its prime")
    }

    fn columns(&self, id: u32) -> Result<String> {
        let (order, term, prime) = (self.grid.order(), self.term_of(id), self.prime(id));
        let node = spaced(self.numbering.node(id));
        Ok(format!("{order},{term},{node},{prime}"))
    }

    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        let node = self.numbering.node(id).into();
        let unit = portrait(self.grid.order(), self.prime(id), node, seed);
        Ok(unit.with("term", Field::Number(self.term_of(id))))
    }

    fn empty_sum(&self) -> Box<dyn Sum> {
        Box::new(values::TermTally::new(self.numbering))
    }
}

impl Terms for TermUnits {
    fn count(&self) -> u32 {
        self.numbering.count()
    }

    fn ids(&self, term: u32) -> RangeInclusive<u32> {
        self.numbering.term(term).ids()
    }

    fn term_of(&self, id: u32) -> u32 {
        self.numbering.term_of(id)
    }

    fn weight(&self, term: u32) -> u64 {
        self.numbering.weight(term)
    }

    fn value(&self, term: u32, answers: &[u64]) -> Option<i128> {
        let value = self.unchecked_value(term, answers);
        value.filter(|&value| values::fits(self.numbering, term, value))
    }

    fn unchecked_value(&self, term: u32, answers: &[u64]) -> Option<i128> {
        values::of_answers(self.numbering, term, answers)
    }

    fn running_sum(&self, weighted_sum: i128) -> i128 {
        values::nearest_squares(self.numbering, weighted_sum)
    }

    fn draw_prime(&self, mut rng: &mut dyn Rng) -> u32 {
        let seal = Seal::draw(self.grid.order(), &mut rng);
        seal.expect("the grid exists for this order").prime()
    }

    fn seal(&self, term: u32, prime: u32) -> Result<(Problem, RangeInclusive<u32>)> {
        let (numbering, order) = (self.numbering, self.grid.order());
        if numbering.grid.primes().contains(&prime) {
            return Err(Error::UnfitPrime {
                number: prime,
                order,
                reason: "the terms are counted modulo it, so it would check nothing new".into(),
            });
        }
        let grid = Folded::modulo(order, prime)?.residues().clone();
        let first = *self.ids(term).start();
        let each_node_once = first..=first + numbering.term(term).node_count() - 1;
        let units = Arc::new(Self { numbering, grid });
        Ok((Problem::new(&TERMS, order, units), each_node_once))
    }
}
