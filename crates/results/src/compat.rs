//! The items of the first releases, as thin wrappers. They know only those releases' problems.
#![allow(deprecated)]

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use counter_wasm::{DEFAULT_FAMILY, Error, Problem};

use crate::{Titles, file, published};

/// See [`file::header`].
#[deprecated(note = "use file::header")]
pub fn header(problem: &Problem) -> &'static str {
    file::header(&problem.into())
}

/// See [`file::row`].
#[deprecated(note = "use file::row")]
pub fn row(problem: &Problem, id: u32, answer: u64) -> Result<String, Error> {
    file::row(&problem.into(), id, answer)
}

/// The published number of associative magic squares of an order, where there is one.
#[deprecated(note = "use published::total_for")]
pub fn total(order: u32) -> Option<u128> {
    let problem = Problem::find(DEFAULT_FAMILY, order, None).ok()?;
    total_of(&problem)
}

/// See [`published::total_for`].
pub fn total_of(problem: &Problem) -> Option<u128> {
    published::total_for(&problem.into())
}

/// Row swaps, column swaps and a quarter turn make classes of 8 · 576 squares of order 7.
#[deprecated(note = "use counter_wasm::Problem::divisor")]
pub const ORDER_7_DIVISOR: u128 = 576;

/// See [`file::Evidence`].
#[deprecated(note = "use file::Evidence")]
pub struct Evidence {
    pub problem: Problem,
    answers: file::Answers,
    pub repeated: Vec<u32>,
    pub torn: Vec<String>,
    pub faults: Vec<String>,
    pub fault_count: u64,
    pub titles: Option<Titles>,
}

impl Evidence {
    pub fn read(paths: &[PathBuf], order: Option<u32>) -> Result<Self> {
        let read = file::Evidence::read(paths, order)?;
        let problem = Problem::from_count(&read.problem);
        Ok(Self {
            problem: problem.context("these files need loshu_results::file::Evidence")?,
            answers: read.answers,
            repeated: read.repeated,
            torn: read.torn,
            faults: read.faults,
            fault_count: read.fault_count,
            titles: read.titles,
        })
    }

    pub fn answer(&self, id: u32) -> Option<u64> {
        self.answers.get(id)
    }

    pub fn answers(&self) -> impl Iterator<Item = (u32, u64)> {
        self.answers.iter()
    }

    pub fn missing(&self) -> impl Iterator<Item = u32> {
        self.answers.missing()
    }

    pub fn total_of(&self, ids: RangeInclusive<u32>) -> Option<u128> {
        self.answers.total_of(&(&self.problem).into(), ids)
    }
}

/// See [`file::Writer`].
#[deprecated(note = "use file::Writer")]
pub struct Writer<'a>(file::Writer<'a>);

impl<'a> Writer<'a> {
    pub fn is_stdout(path: &Path) -> bool {
        file::Writer::is_stdout(path)
    }

    pub fn create(path: &'a Path, problem: &'a Problem) -> Result<Self> {
        file::Writer::create(path, &problem.into()).map(Self)
    }

    /// Hands `found` the rows that the file holds already, in ascending order.
    pub fn resume(
        path: &'a Path,
        problem: &'a Problem,
        ids: &RangeInclusive<u32>,
        mut found: impl FnMut(u32, u64),
    ) -> Result<Self> {
        let (writer, answers) = file::Writer::resume(path, &problem.into(), ids)?;
        answers.iter().for_each(|(id, answer)| found(id, answer));
        Ok(Self(writer))
    }

    pub fn warning(&self) -> Option<&str> {
        self.0.warning()
    }

    pub fn append(&mut self, answers: impl Iterator<Item = (u32, u64)>) -> Result<()> {
        self.0.append(answers)
    }
}

/// See [`checks`](crate::checks).
pub mod plausibility {
    use std::ops::RangeInclusive;

    use counter_wasm::{Problem, Result};

    pub use crate::checks::Applied as Check;

    #[deprecated(note = "use published::subtotals")]
    pub fn published_subtotals(problem: &Problem) -> &'static [(RangeInclusive<u32>, u128)] {
        crate::published::subtotals(&problem.into())
    }

    #[deprecated(note = "use checks::estimate")]
    pub fn estimate(problem: &Problem) -> Result<Option<f64>> {
        crate::checks::estimate(&problem.into())
    }

    #[deprecated(note = "use checks::apply")]
    pub fn checks(problem: &Problem, total: Option<u128>, estimate: Option<f64>) -> Vec<Check> {
        crate::checks::apply(&problem.into(), total, estimate)
    }
}
