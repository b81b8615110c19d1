//! A row as it was read, and what can be said of it once its problem is known.

use std::fmt;

use anyhow::{Result, ensure};
use counter_wasm::count::{Job, Problem};

use crate::cells::excerpt;

pub const NEEDS_QUOTES: &str = "a number with commas in it needs quotes";

pub struct Row {
    pub id: u64,
    /// The columns between the ID and the answer, spelt as we write them.
    pub description: String,
    pub answer: u64,
    /// Why the answer may be only a part of a number, if it may.
    pub ambiguity: Option<&'static str>,
}

/// Why a row is not that of a unit. It is put into words only if it is shown.
pub enum Mismatch<'a> {
    NoSuchId { order: u32, id: u64 },
    Description { row: &'a Row, ours: String },
}

impl fmt::Display for Mismatch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchId { order, id } => write!(f, "order {order} has no ID {id}"),
            Self::Description { row, ours } => {
                let theirs = excerpt(&row.description);
                write!(f, "ID {} stands for {ours:?}, not {theirs}", row.id)
            }
        }
    }
}

impl Row {
    /// The row's ID, if the problem has it and the description is that ID's.
    pub fn unit_of(&self, problem: &Problem) -> Result<u32, Mismatch<'_>> {
        let described = |id| Some((id, problem.columns(id).ok()?));
        match self.id.try_into().ok().and_then(described) {
            Some((id, ours)) if ours == self.description => Ok(id),
            Some((_, ours)) => Err(Mismatch::Description { row: self, ours }),
            None => Err(Mismatch::NoSuchId {
                order: problem.order(),
                id: self.id,
            }),
        }
    }

    /// `18,111` is a count of 18 beside another column, or one of 18111. Only counting the unit
    /// tells which. Where that is slow, small answers are rare.
    pub fn recount_if_ambiguous(&self, problem: &Problem, id: u32) -> Result<()> {
        if let Some(ambiguity) = self.ambiguity {
            ensure!(
                recount(problem, id)? == self.answer,
                "{ambiguity}, and {} is not the answer for ID {id}: {NEEDS_QUOTES}",
                self.answer
            );
        }
        Ok(())
    }
}

pub fn recount(problem: &Problem, id: u32) -> Result<u64> {
    if !problem.is_live(id) {
        return Ok(0);
    }
    Ok(Job::new(problem, id..=id, problem.fast_method())?.run(|_| {})?[0])
}

/// Whether `answer` is what is left of `truth` when its line is cut short.
pub fn has_lost_digits(answer: u64, truth: u64) -> bool {
    answer != truth && truth.to_string().starts_with(&answer.to_string())
}
