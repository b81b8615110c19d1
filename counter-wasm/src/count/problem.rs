//! What a campaign counts, in the terms that a scheduler needs: units, answers and a total.

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Check, Cut, Family, Method, Portrait, Sum, Terms, Units};
use crate::math::sampling::Estimate;
use crate::{Error, Result};

/// One number to be counted, cut into units with IDs from 1. It is cheap to clone.
///
/// Its serialised form is stored with a campaign and sent to clients.
///
/// ```
/// let problem = counter_wasm::count::Problem::find("associative", 7, None)?;
/// assert!(!problem.is_live(1));
/// assert!(problem.check_answer(1, 0).is_ok());
/// assert!(problem.check_answer(1, 5).is_err());
/// # Ok::<(), counter_wasm::count::Unsupported>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Problem {
    cut: &'static Cut,
    order: u32,
    units: Arc<dyn Units>,
}

/// Why there is no such problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(String);

/// Adds answers up to a total.
#[derive(Clone, Debug)]
pub struct Tally(Box<dyn Sum>);

impl Problem {
    pub(crate) fn new(cut: &'static Cut, order: u32, units: Arc<dyn Units>) -> Self {
        Self { cut, order, units }
    }

    /// Its units, for the methods of its own cut, which know their type.
    pub(crate) fn units<U: Units>(&self) -> &U {
        let units = (&*self.units as &dyn Any).downcast_ref();
        units.expect("a cut's methods get only that cut's problems")
    }

    /// The family's squares of this order, as `method` counts them. With no method, by the
    /// family's first cut that has the order.
    ///
    /// ```
    /// use counter_wasm::count::Problem;
    ///
    /// assert_eq!(Problem::find("associative", 5, None)?.cut().name, "pairs");
    /// assert_eq!(Problem::find("associative", 4, None)?.cut().name, "residues");
    /// assert!(Problem::find("associative", 4, Some("profile".parse()?)).is_err());
    /// # Ok::<(), counter_wasm::count::Unsupported>(())
    /// ```
    pub fn find(family: &str, order: u32, method: Option<Method>) -> Result<Self, Unsupported> {
        let mut cuts = Family::named(family)?.cuts.to_vec();
        if let Some(method) = method {
            cuts.retain(|cut| cut.methods().any(|its| its == method));
            if cuts.is_empty() {
                let why = format!("the {method} method does not count {family} squares");
                return Err(Unsupported(why));
            }
        }
        // If none has the order, the one with the most orders says which those are.
        let fit =
            |cut: &&&Cut| (!cut.orders.contains(&order)).then(|| usize::MAX - cut.orders.len());
        let cut = cuts.iter().min_by_key(fit).expect("a family has a cut");
        Ok(cut.of_order(order)?)
    }

    /// How it is split into units.
    pub fn cut(&self) -> &'static Cut {
        self.cut
    }

    /// The squares that it counts.
    pub fn family(&self) -> &'static Family {
        self.cut.family
    }

    /// The order of the squares.
    pub fn order(&self) -> u32 {
        self.order
    }

    /// The highest ID, and so the number of units.
    pub fn last_id(&self) -> u32 {
        self.units.last_id()
    }

    /// Refuses a range that is empty or holds an ID that does not exist.
    pub fn check_ids(&self, ids: &RangeInclusive<u32>) -> Result<()> {
        let (first, last) = (*ids.start(), *ids.end());
        if ids.is_empty() {
            return Err(Error::BackwardRange { first, last });
        }
        let (ends, last) = ([first, last], self.last_id());
        let missing = ends.into_iter().find(|id| !(1..=last).contains(id));
        missing.map_or(Ok(()), |id| Err(Error::NoSuchId { id, last }))
    }

    /// Whether the unit exists and takes work. Recounting any other proves nothing.
    pub fn is_live(&self, id: u32) -> bool {
        (1..=self.last_id()).contains(&id) && self.units.is_live(id)
    }

    /// Refuses an answer that can be seen to be wrong without counting.
    pub fn check_answer(&self, id: u32, answer: u64) -> Result<()> {
        self.check_ids(&(id..=id))?;
        match self.units.objection(id, answer) {
            Some(reason) => Err(Error::ImpossibleAnswer { id, answer, reason }),
            None => Ok(()),
        }
    }

    /// The columns of a result file between the ID and the answer, which say what the ID stands for.
    pub fn columns(&self, id: u32) -> Result<String> {
        self.check_ids(&(id..=id))?;
        self.units.columns(id)
    }

    /// The method for volunteers.
    pub fn fast_method(&self) -> Method {
        self.cut.methods[0].0
    }

    /// The method for audits: another one than the volunteers', where there is one.
    pub fn audit_method(&self) -> Method {
        self.cut.methods[self.cut.methods.len() - 1].0
    }

    /// The units to hand out together: 5 to 20 seconds in a browser, for the large orders.
    pub fn default_batch_size(&self) -> u32 {
        self.units.sizes().batch
    }

    /// The credit for a unit: roughly its cost in pair IDs of order 7, and at least 1.
    pub fn unit_weight(&self) -> u64 {
        self.units.sizes().weight
    }

    /// The most units to count as one job when no volunteer waits. A plain method takes seconds
    /// a unit and gains nothing from neighbours, so an interruption should lose only one.
    pub fn chunk_length(&self, method: Method) -> u32 {
        if method == self.fast_method() {
            self.units.sizes().chunk
        } else {
            1
        }
    }

    /// The most batches of this size that gain from being counted as one job.
    pub fn best_run(&self, batch_size: u32) -> u32 {
        (self.units.sizes().chunk / batch_size.max(1)).max(1)
    }

    /// The most bytes that one job by the fast method takes.
    pub fn memory_per_job(&self) -> u64 {
        u64::from(self.units.sizes().memory) << 20
    }

    /// A Monte Carlo estimate of the total, which the seed decides.
    pub fn estimate(&self, samples: u32, seed: u64) -> Result<Estimate> {
        (self.family().estimate)(self.order(), samples, seed)
    }

    /// The checks on its total that need no published figure.
    pub fn checks(&self) -> Vec<Check> {
        (self.cut.checks)(self)
    }

    /// Its terms, if its units fall into groups that check themselves.
    pub fn terms(&self) -> Option<&dyn Terms> {
        self.units.terms()
    }

    /// An empty tally of its answers.
    pub fn tally(&self) -> Tally {
        Tally(self.units.empty_sum())
    }

    /// What a page shows of one unit. The seed chooses among its squares.
    pub fn portrait(&self, id: u32, seed: u64) -> Result<Portrait> {
        self.check_ids(&(id..=id))?;
        self.units.portrait(id, seed)
    }
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        (self.cut.name, self.order(), self.units.moduli())
            == (other.cut().name, other.order(), other.units.moduli())
    }
}

impl Eq for Problem {}

impl Tally {
    /// Adds one unit's answer. The order does not matter, but each ID must come only once.
    pub fn add(&mut self, id: u32, answer: u64) {
        self.0.add(id, answer);
    }

    /// The squares, up to rotation and reflection. Some of the units have a subtotal only if their
    /// cut [says so](Cut::has_subtotals).
    pub fn total(&self) -> Option<u128> {
        self.0.total()
    }
}

impl From<Error> for Unsupported {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    kind: String,
    order: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    primes: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    roots: Vec<u32>,
}

impl From<Problem> for Stored {
    fn from(problem: Problem) -> Self {
        let (primes, roots) = problem.units.moduli();
        Self {
            kind: problem.cut().name.into(),
            order: problem.order(),
            primes: primes.into(),
            roots: roots.into(),
        }
    }
}

impl TryFrom<Stored> for Problem {
    type Error = Unsupported;

    fn try_from(stored: Stored) -> Result<Self, Unsupported> {
        let Stored { kind, order, .. } = &stored;
        let cut = Cut::all().find(|cut| cut.name == kind);
        let cut = cut.ok_or_else(|| Unsupported(format!("unknown kind of problem {kind:?}")))?;
        let problem = cut.of_order(*order)?;
        if problem.units.moduli() != (&stored.primes[..], &stored.roots[..]) {
            return Err(Error::UnknownPrimes { order: *order }.into());
        }
        Ok(problem)
    }
}
