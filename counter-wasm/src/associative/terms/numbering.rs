//! Which term, prime and node each ID stands for. This is a stored format.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::orbits::{Multipliers, Node, Orbit};
use crate::Result;
use crate::associative::methods::glynn::{Folded, Residues};

/// Even the terms of a small order take this many primes, so that they have bits to spare.
const FEWEST_PRIMES: usize = 3;
/// The first fifth of the terms are the large ones, and take one more prime.
const LARGE_PART: usize = 5;

/// The terms of one order. Units are numbered by term, then by prime, then by node.
pub struct Numbering {
    pub grid: Residues,
    multipliers: Multipliers,
    terms: Vec<Term>,
}

/// One orbit of nodes, with its units.
pub struct Term {
    orbit: Orbit,
    first_id: u32,
    primes: u32,
    /// Listed when first needed, since a volunteer meets few of the terms.
    nodes: OnceLock<Vec<Node>>,
}

/// The folded grid, with every prime that any term takes.
pub fn grid_of(order: u32) -> Result<Residues> {
    let primes = FEWEST_PRIMES.max(Folded::new(order)?.residues().primes().len());
    Residues::folded_with_primes(order, primes + 1)
}

impl Term {
    pub fn ids(&self) -> RangeInclusive<u32> {
        self.first_id..=self.first_id + self.node_count() * self.primes - 1
    }

    pub fn node_count(&self) -> u32 {
        self.orbit.nodes
    }
}

impl Numbering {
    /// Each order's numbering is made once in a process.
    pub fn of(order: u32) -> Result<&'static Self> {
        static MADE: [OnceLock<Numbering>; 9] = [const { OnceLock::new() }; 9];
        if let Some(numbering) = MADE.get(order as usize).and_then(OnceLock::get) {
            return Ok(numbering);
        }
        let grid = grid_of(order)?;
        Ok(MADE[order as usize].get_or_init(|| Self::new(grid)))
    }

    fn new(grid: Residues) -> Self {
        let multipliers = Multipliers::new(grid.clone());
        let orbits = multipliers.orbits();
        let large_terms = orbits.len() / LARGE_PART;
        let mut first_id = 1;
        let terms = orbits.into_iter().enumerate().map(|(index, orbit)| {
            let term = Term {
                orbit,
                first_id,
                primes: grid.primes().len() as u32 - u32::from(index >= large_terms),
                nodes: OnceLock::new(),
            };
            first_id = term.ids().end() + 1;
            term
        });
        Self {
            terms: terms.collect(),
            grid,
            multipliers,
        }
    }

    pub fn count(&self) -> u32 {
        self.terms.len() as u32
    }

    /// Terms are numbered from 1.
    pub fn term(&self, number: u32) -> &Term {
        &self.terms[number as usize - 1]
    }

    pub fn primes(&self, number: u32) -> &[u32] {
        &self.grid.primes()[..self.term(number).primes as usize]
    }

    /// How many points of the whole grid each of the term's nodes stands for.
    pub fn weight(&self, number: u32) -> u64 {
        let lowest = &self.term(number).orbit.lowest;
        self.grid.weight(&lowest[..self.grid.axes()])
    }

    /// The number of the term that holds an ID.
    pub fn term_of(&self, id: u32) -> u32 {
        self.terms.partition_point(|term| term.first_id <= id) as u32
    }

    pub fn prime_index(&self, id: u32) -> usize {
        let term = self.term(self.term_of(id));
        ((id - term.first_id) / term.node_count()) as usize
    }

    pub fn node(&self, id: u32) -> &[u8] {
        let term = self.term(self.term_of(id));
        let nodes = (term.nodes).get_or_init(|| self.multipliers.kept_nodes(&term.orbit));
        &nodes[(id - term.first_id) as usize % nodes.len()][..self.grid.axes()]
    }
}

impl fmt::Debug for Numbering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} terms", self.count())
    }
}
