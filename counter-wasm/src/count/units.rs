//! What a cut must provide at each order, and the parts that most cuts can share.

use std::any::Any;
use std::fmt::{Debug, Write};
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Portrait, Terms};
use crate::Result;

/// How the units of one order are best handed out.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The units of a batch: 5 to 20 seconds in a browser, for the large orders.
    pub batch: u32,
    /// The credit for a unit: roughly its cost in associative pair IDs of order 7, and at least 1.
    pub weight: u64,
    /// The units of a job by the fast method beyond which a longer job gains little.
    pub chunk: u32,
    /// The most memory that one job by the fast method takes, in MiB.
    pub memory: u32,
}

/// The units of one cut at one order. Callers check IDs first.
pub trait Units: Any + Debug + Send + Sync + RefUnwindSafe {
    fn last_id(&self) -> u32;

    fn sizes(&self) -> Sizes;

    /// The primes of its answers, and their roots of unity. They are stored with the problem, so
    /// that a version with other ones refuses it.
    fn moduli(&self) -> (&[u32], &[u32]) {
        (&[], &[])
    }

    fn terms(&self) -> Option<&dyn Terms> {
        None
    }

    /// False for a unit whose answer is known without counting.
    fn is_live(&self, _id: u32) -> bool {
        true
    }

    /// Why the answer is impossible, if that shows without counting.
    fn objection(&self, id: u32, answer: u64) -> Option<&'static str>;

    /// The columns of a result file between the ID and the answer: digits, spaces and commas.
    fn columns(&self, id: u32) -> Result<String>;

    /// The seed chooses among the squares that could be shown.
    fn portrait(&self, id: u32, seed: u64) -> Result<Portrait>;

    fn empty_sum(&self) -> Box<dyn Sum>;
}

/// A method at work on a range of IDs.
pub trait Engine: Send {
    /// Works for a moment, and adds the answers that this completes. Returns the progress made
    /// beyond all the answers so far, in units.
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64>;
}

/// The engine of a method that counts one unit in each step.
pub struct OneByOne<F>(pub RangeInclusive<u32>, pub F);

impl<F: FnMut(u32) -> Result<u64> + Send> Engine for OneByOne<F> {
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64> {
        if let Some(id) = self.0.next() {
            answers.push(self.1(id)?);
        }
        Ok(0.0)
    }
}

/// Answers on their way to a total.
pub trait Sum: Debug + Send + Sync + UnwindSafe + RefUnwindSafe + dyn_clone::DynClone {
    fn add(&mut self, id: u32, answer: u64);

    /// The squares that the answers so far stand for, up to rotation and reflection.
    fn total(&self) -> Option<u128>;
}

dyn_clone::clone_trait_object!(Sum);

/// The sum of answers that count canonical squares.
#[derive(Clone, Debug)]
pub struct Counts {
    squares_for_each: u128,
    sum: u128,
}

impl Counts {
    /// Each canonical square stands for this many, rotations and reflections included.
    pub fn times(squares_for_each: u128) -> Box<dyn Sum> {
        Box::new(Self {
            squares_for_each,
            sum: 0,
        })
    }
}

impl Sum for Counts {
    fn add(&mut self, _id: u32, count: u64) {
        self.sum += u128::from(count);
    }

    fn total(&self) -> Option<u128> {
        Some(self.sum * self.squares_for_each / 8)
    }
}

/// A list of numbers as one column of a result file.
pub fn spaced(values: &[u8]) -> String {
    let mut text = String::with_capacity(3 * values.len());
    for value in values {
        _ = write!(text, "{value} ");
    }
    text.pop();
    text
}
