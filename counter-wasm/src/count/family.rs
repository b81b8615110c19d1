//! The description of a family of squares. The commands, the result files, the server and the
//! pages all read it, so none of them has to ask which family it has.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Check, Engine, Problem, Units};
use crate::math::sampling::Estimate;
use crate::{Backend, Error, Result};

/// A kind of squares.
#[derive(Debug)]
#[non_exhaustive]
pub struct Family {
    /// As `--family` takes it.
    pub name: &'static str,
    /// What its total counts, in the plural.
    pub squares: &'static str,
    /// One sentence that says which squares those are.
    pub definition: &'static str,
    /// The first that has an order is that order's default.
    pub cuts: &'static [&'static Cut],
    /// What a server can run, most urgent first.
    pub campaigns: &'static [Campaign],
    /// Whether a [seal](crate::seal) can check its totals.
    pub has_seal: bool,
    /// The samples for an estimate that takes some seconds.
    pub estimate_samples: u32,
    /// A search that finds every square of a small order, and shares nothing with the methods.
    pub search: Option<Search>,
    pub(crate) estimate: fn(order: u32, samples: u32, seed: u64) -> Result<Estimate>,
}

/// Gives an order's total, and the answers for its default cut if a search can tell them.
pub type Search = fn(order: u32) -> Result<(u128, Option<Vec<u64>>)>;

/// A way to split a family's total into units, which have IDs from 1.
#[non_exhaustive]
pub struct Cut {
    /// The `kind` in a problem's JSON. It is stored, so it never changes.
    pub name: &'static str,
    /// The squares that it counts.
    pub family: &'static Family,
    /// Ascending.
    pub orders: &'static [u32],
    /// What one unit is called.
    pub unit: &'static str,
    /// What its units are called, in the plural.
    pub units: &'static str,
    /// The first line of a result file, without its end. It starts with the ID and ends with the answer.
    pub header: &'static str,
    /// Whether an answer counts squares, so that any of the units have a subtotal.
    pub has_subtotals: bool,
    /// Whether it goes to a client that does not say what it can count. The first clients knew
    /// only the associative pairs.
    pub offered_unasked: bool,
    /// Volunteers use the first method, and audits use the last, which is the plainest.
    pub(crate) methods: &'static [(Method, StartEngine)],
    pub(crate) units_of_order: fn(u32) -> Result<Arc<dyn Units>>,
    /// A small order and its total, for the self-test. Counting it takes hundredths of a second.
    pub(crate) known_total: (u32, u128),
    /// Whether the vector kernels, if it has any, give their recorded outcome at an order.
    pub(crate) kernels_work: fn(u32, Backend) -> bool,
    pub(crate) checks: fn(&Problem) -> Vec<Check>,
}

/// Sets a method to work on a problem of the cut that lists it.
pub(crate) type StartEngine = fn(&Problem, RangeInclusive<u32>, Backend) -> Box<dyn Engine>;

/// A count that a server can offer, with the words that its visitors read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// As `--campaign` takes it. It is stored, so it never changes.
    pub name: &'static str,
    /// Its units.
    pub cut: &'static Cut,
    /// The side of its squares.
    pub order: u32,
    /// Whether a server offers it when the operator names no campaign.
    pub by_default: bool,
    /// Whether another campaign does the same work better. It then goes last, unless it is begun.
    pub superseded: bool,
    /// A heading that starts with "The".
    pub title: &'static str,
    /// One sentence, for somebody who is choosing.
    pub purpose: &'static str,
    /// A short paragraph.
    pub story: &'static str,
    /// Whose, and what: the count decides between them.
    pub estimates: &'static [(&'static str, f64)],
    /// Roughly the CPU-seconds of one unit by the audit method, for a server's forecasts.
    pub audit_seconds: Option<f64>,
    /// The same by the fast method.
    pub recount_seconds: Option<f64>,
    /// The CPU-seconds of a seal of the whole total, where a server counts one.
    pub seal_seconds: Option<f64>,
}

/// The name of a way to count units. Families can share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method(pub(crate) &'static str);

impl Family {
    /// Every family. The first is the one that is meant when none is named.
    pub fn all() -> &'static [&'static Self] {
        crate::FAMILIES
    }

    /// The family of this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = Self::all().iter().find(|family| family.name == name);
        found
            .copied()
            .ok_or_else(|| Error::UnknownFamily(name.to_owned()))
    }

    /// Whether it is the one that is meant when none is named.
    pub fn is_default(&self) -> bool {
        self.name == Self::all()[0].name
    }

    /// From its smallest order to its largest.
    pub fn orders(&self) -> RangeInclusive<u32> {
        span(self.cuts.iter().copied())
    }

    /// From the smallest order of any family to the largest.
    pub fn all_orders() -> RangeInclusive<u32> {
        span(Cut::all())
    }
}

fn span(cuts: impl Iterator<Item = &'static Cut> + Clone) -> RangeInclusive<u32> {
    let orders = cuts.flat_map(|cut| cut.orders).copied();
    orders.clone().min().unwrap_or(1)..=orders.max().unwrap_or(0)
}

impl Cut {
    /// Every cut of every family.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        Family::all().iter().flat_map(|family| family.cuts).copied()
    }

    /// The problem of one order.
    pub fn of_order(&'static self, order: u32) -> Result<Problem> {
        Ok(Problem::new(self, order, (self.units_of_order)(order)?))
    }

    /// The methods that count it, the fastest first and the plainest last.
    pub fn methods(&self) -> impl Iterator<Item = Method> + use<> {
        self.methods.iter().map(|(method, _)| *method)
    }
}

// A cut and its family point to each other, so a derived `Debug` would never end.
impl fmt::Debug for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl Campaign {
    /// Every campaign of every family.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        Family::all().iter().flat_map(|family| family.campaigns)
    }

    /// What it counts.
    pub fn problem(&self) -> Result<Problem> {
        self.cut.of_order(self.order)
    }

    /// A campaign with a known total, which is offered only on request.
    pub(crate) const fn trial(
        name: &'static str,
        cut: &'static Cut,
        order: u32,
        title: &'static str,
    ) -> Self {
        Self {
            name,
            cut,
            order,
            by_default: false,
            superseded: false,
            title,
            purpose: "A quick trial, with a known answer.",
            story: "This number is known, which makes it a quick test of the whole system.",
            estimates: &[],
            audit_seconds: None,
            recount_seconds: None,
            seal_seconds: None,
        }
    }
}

impl Method {
    /// Every method of every family, each once.
    pub fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for method in Cut::all().flat_map(Cut::methods) {
            if !all.contains(&method) {
                all.push(method);
            }
        }
        all
    }

    /// Its name on the command line and in JSON.
    pub const fn name(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::all().into_iter().find(|method| method.0 == name);
        found.ok_or_else(|| Error::UnknownMethod(name.to_owned()))
    }
}
