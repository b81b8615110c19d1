//! The types of the first releases, as thin wrappers around [`count`]. They know only the cuts and
//! methods of those releases, and must never gain a variant or a field.

#[cfg(feature = "browser")]
mod serve;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::associative::{self, vocabulary::orders};
use crate::count::{self, Step, Tally};
use crate::estimate::Estimate;
use crate::glynn::{Folded, Residues};
use crate::pairs::Pairs;
use crate::{Backend, Error, Result, SemiMagic, semi_magic};

/// The family that is meant when none is named.
pub const DEFAULT_FAMILY: &str = "associative";

/// A way to count units. New code uses [`count::Method`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Pairs, by a cosine quadrature that neighbouring pairs share.
    Spectral,
    /// Pairs of either family, by the paper's histograms.
    Profile,
    /// Residues, by Glynn's formula.
    Glynn,
    /// Residues, by the same formula on a smaller grid.
    Folded,
    /// Semi-magic pairs, by products of small matrices for a left and a right block.
    Blocks,
}

impl Method {
    /// Every one of them.
    pub const ALL: &[Self] = &[
        Self::Spectral,
        Self::Profile,
        Self::Glynn,
        Self::Folded,
        Self::Blocks,
    ];

    /// Its name on the command line and in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Spectral => "spectral",
            Self::Profile => "profile",
            Self::Glynn => "glynn",
            Self::Folded => "folded",
            Self::Blocks => "blocks",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let method = Self::ALL.iter().find(|method| method.name() == name);
        let unknown = || Error::UnknownMethod(name.to_owned());
        method.copied().ok_or_else(unknown)
    }
}

impl From<Method> for count::Method {
    fn from(method: Method) -> Self {
        Self(method.name())
    }
}

/// What is true of a kind of problem in every order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kind {
    /// The family of squares, as `--family` names it.
    pub family: &'static str,
    /// What its units are called, in the plural.
    pub units: &'static str,
    /// The method for volunteers.
    pub fast_method: Method,
    /// The method for audits: a plainer one, where there is one.
    pub audit_method: Method,
    /// The first line of a result file, without its end. It starts with the ID and ends with the answer.
    pub header: &'static str,
    /// Whether an answer counts squares, so that any of the units have a subtotal.
    pub has_subtotals: bool,
    /// Whether a total must come near the family's estimate to be accepted.
    pub needs_estimate: bool,
    /// Whether it goes to a client that does not say what it can count. The first clients knew
    /// only the associative pairs.
    pub offered_unasked: bool,
    /// A small order and its total, for the self-test. Counting it takes hundredths of a second.
    pub known_total: (u32, u128),
}

impl Kind {
    /// Whether the method is one of its two.
    pub fn is_counted_by(&self, method: Method) -> bool {
        [self.fast_method, self.audit_method].contains(&method)
    }
}

const PAIRS: Kind = Kind {
    family: DEFAULT_FAMILY,
    units: "pairs",
    fast_method: Method::Spectral,
    audit_method: Method::Profile,
    header: "id,centre,count",
    has_subtotals: true,
    needs_estimate: false,
    offered_unasked: true,
    known_total: (5, 48_544),
};

const RESIDUES: Kind = Kind {
    family: DEFAULT_FAMILY,
    units: "residues",
    fast_method: Method::Glynn,
    audit_method: Method::Glynn,
    header: "id,order,node,prime,residue",
    has_subtotals: false,
    needs_estimate: true,
    offered_unasked: false,
    known_total: (4, 48),
};

const FOLDED: Kind = Kind {
    units: "folded residues",
    fast_method: Method::Folded,
    audit_method: Method::Folded,
    ..RESIDUES
};

const SEMI_MAGIC: Kind = Kind {
    family: "semi-magic",
    fast_method: Method::Blocks,
    header: "id,upper,count",
    needs_estimate: true,
    offered_unasked: false,
    known_total: (4, 68_688),
    ..PAIRS
};

/// One number to be counted, cut into units with IDs from 1. New code uses [`count::Problem`].
///
/// ```
/// use counter_wasm::{Job, Method, Problem};
///
/// let problem = Problem::find("associative", 5, None)?;
/// assert_eq!(problem, Problem::pairs(5)?);
/// let mut tally = problem.tally();
/// for (id, count) in (1..).zip(Job::new(&problem, 1..=462, Method::Spectral)?.run(|_| ())?) {
///     tally.add(id, count);
/// }
/// assert_eq!(tally.total(), Some(48_544));
/// # Ok::<(), counter_wasm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Problem {
    /// A unit is a pair, and its answer is a count.
    Pairs(Pairs),
    /// A unit is a node and a prime, and its answer is a residue.
    Residues(Residues),
    /// The same on the folded grid, which has fewer nodes.
    Folded(Folded),
    /// A unit is a pair of halves of a semi-magic square, and its answer is a count.
    SemiMagic(SemiMagic),
}

impl From<&Problem> for count::Problem {
    fn from(problem: &Problem) -> Self {
        let (cut, units): (_, Arc<dyn count::Units>) = match problem.clone() {
            Problem::Pairs(units) => (&associative::PAIRS, Arc::new(units)),
            Problem::Residues(units) => (&associative::RESIDUES, Arc::new(units)),
            Problem::Folded(units) => (&associative::FOLDED, Arc::new(units)),
            Problem::SemiMagic(units) => (&semi_magic::HALVES, Arc::new(units)),
        };
        Self::new(cut, problem.order(), units)
    }
}

type OfOrder = fn(u32) -> Result<Problem>;

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[doc = concat!("See [`count::Problem::", stringify!($name), "`].")]
        pub fn $name(&self, $($argument: $type),*) -> $output {
            count::Problem::from(self).$name($($argument),*)
        }
    )*};
}

impl Problem {
    /// The same problem as this type, unless its cut came after the first releases.
    pub fn from_count(problem: &count::Problem) -> Option<Self> {
        Some(match problem.cut().name {
            "pairs" => Self::Pairs(*problem.units()),
            "residues" => Self::Residues(problem.units::<Residues>().clone()),
            "folded" => Self::Folded(problem.units::<Folded>().clone()),
            "semi-magic" => Self::SemiMagic(*problem.units()),
            _ => return None,
        })
    }

    /// Every kind of problem, with the way to make one of some order.
    pub fn kinds() -> Vec<(&'static Kind, OfOrder)> {
        vec![
            (&PAIRS, Self::pairs),
            (&RESIDUES, Self::residues),
            (&FOLDED, Self::folded),
            (&SEMI_MAGIC, |order| {
                SemiMagic::new(order).map(Self::SemiMagic)
            }),
        ]
    }

    /// What is true of it in every order.
    pub fn kind(&self) -> &'static Kind {
        match self {
            Self::Pairs(_) => &PAIRS,
            Self::Residues(_) => &RESIDUES,
            Self::Folded(_) => &FOLDED,
            Self::SemiMagic(_) => &SEMI_MAGIC,
        }
    }

    /// Order 3, 5 or 7, by pairs.
    pub fn pairs(order: u32) -> Result<Self> {
        Pairs::new(order).map(Self::Pairs)
    }

    /// Any order from 3 to 8, by residues.
    pub fn residues(order: u32) -> Result<Self> {
        Residues::new(order).map(Self::Residues)
    }

    /// Any order from 3 to 8, by residues on the folded grid.
    pub fn folded(order: u32) -> Result<Self> {
        Folded::new(order).map(Self::Folded)
    }

    /// The family's squares of this order, as `method` counts them. With no method, the first
    /// kind in the list that has the order.
    pub fn find(family: &str, order: u32, method: Option<Method>) -> Result<Self> {
        let mut kinds = Self::kinds();
        kinds.retain(|(kind, _)| kind.family == family);
        let Some((first, _)) = kinds.first() else {
            return Err(Error::UnknownFamily(family.to_owned()));
        };
        let family = first.family;
        let found = kinds
            .iter()
            .filter(|(kind, _)| method.is_none_or(|method| kind.is_counted_by(method)))
            .map(|(_, of_order)| of_order(order))
            .reduce(Result::or);
        found.unwrap_or_else(|| {
            let method = method.expect("only a method can rule out every kind");
            Err(Error::WrongFamily { method, family })
        })
    }

    /// The method for volunteers.
    pub fn fast_method(&self) -> Method {
        self.kind().fast_method
    }

    /// The method for audits.
    pub fn audit_method(&self) -> Method {
        self.kind().audit_method
    }

    /// Whether a server can afford to recount a unit of every batch.
    pub fn has_quick_audits(&self) -> bool {
        self.kind().has_subtotals && self.order() != 6
    }

    /// See [`count::Problem::chunk_length`].
    pub fn chunk_length(&self, method: Method) -> u32 {
        count::Problem::from(self).chunk_length(method.into())
    }

    /// The order of the squares.
    pub fn order(&self) -> u32 {
        match self {
            Self::Pairs(units) => units.order(),
            Self::Residues(units) => units.order(),
            Self::Folded(units) => units.residues().order(),
            Self::SemiMagic(units) => units.order(),
        }
    }

    /// A number that is proved to divide the total.
    pub fn divisor(&self) -> u128 {
        match self {
            Self::SemiMagic(units) => semi_magic::divisor(*units),
            _ => orders::divisor(self.order()),
        }
    }

    /// A number that the total is proved not to pass.
    pub fn bound(&self) -> u128 {
        let Self::SemiMagic(_) = self else {
            return orders::bound(self.order());
        };
        let most = semi_magic::most_squares(self.order() as usize);
        u128::from(self.last_id()) * most * self.divisor() / 2
    }

    forward! {
        last_id() -> u32;
        check_ids(ids: &RangeInclusive<u32>) -> Result<()>;
        is_live(id: u32) -> bool;
        check_answer(id: u32, answer: u64) -> Result<()>;
        columns(id: u32) -> Result<String>;
        default_batch_size() -> u32;
        unit_weight() -> u64;
        best_run(batch_size: u32) -> u32;
        estimate(samples: u32, seed: u64) -> Result<Estimate>;
        tally() -> Tally;
        portrait(id: u32, seed: u64) -> Result<impl Serialize + use<>>;
    }
}

/// A count of consecutive units. New code uses [`count::Job`].
pub struct Job(count::Job);

impl Job {
    /// A job on the best back end.
    pub fn new(problem: &Problem, ids: RangeInclusive<u32>, method: Method) -> Result<Self> {
        Self::with_backend(problem, ids, method, Backend::best())
    }

    /// A job on the given back end.
    pub fn with_backend(
        problem: &Problem,
        ids: RangeInclusive<u32>,
        method: Method,
        backend: Backend,
    ) -> Result<Self> {
        problem.check_ids(&ids)?;
        if !problem.kind().is_counted_by(method) {
            let units = problem.kind().units;
            return Err(Error::WrongMethod { method, units });
        }
        count::Job::with_backend(&problem.into(), ids, method.into(), backend).map(Self)
    }

    /// See [`count::Job::step`].
    pub fn step(&mut self) -> Result<Step> {
        self.0.step()
    }

    /// See [`count::Job::answers`].
    pub fn answers(&self) -> &[u64] {
        self.0.answers()
    }

    /// See [`count::Job::run`].
    pub fn run(self, on_progress: impl FnMut(f64)) -> Result<Vec<u64>> {
        self.0.run(on_progress)
    }
}

/// Runs [`count::Problem::self_test`] on a small problem of each kind.
pub fn self_test() -> Result<()> {
    for (kind, of_order) in Problem::kinds() {
        count::Problem::from(&of_order(kind.known_total.0)?).self_test()?;
    }
    Ok(())
}
