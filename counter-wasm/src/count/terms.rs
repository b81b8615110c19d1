//! Units that fall into groups which check themselves.

use std::ops::RangeInclusive;

use rand::Rng;

use super::Problem;
use crate::Result;

/// The terms of a problem, numbered from 1. A term is a range of units whose answers stand for one
/// integer, its *value*, and the total is a weighted sum of all the values.
///
/// A method panics if it is given a term or an ID that does not exist.
///
/// ```
/// use counter_wasm::count::{Job, Problem};
///
/// let problem = Problem::find("associative", 4, Some("terms".parse()?))?;
/// let terms = problem.terms().expect("this cut has terms");
/// let mut answers = Job::new(&problem, terms.ids(1), problem.fast_method())?.run(|_| ())?;
/// assert_eq!(terms.value(1, &answers), Some(1344));
/// answers[0] += 1;
/// assert_eq!(terms.value(1, &answers), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Terms {
    /// How many there are.
    fn count(&self) -> u32;

    /// The units of a term.
    fn ids(&self, term: u32) -> RangeInclusive<u32>;

    /// The term of a unit.
    fn term_of(&self, id: u32) -> u32;

    /// How often its value counts in the total.
    fn weight(&self, term: u32) -> u64;

    /// The value that all its units' answers stand for, or `None` if they do not *fit*. A wrong
    /// answer nearly always leaves a term that does not fit.
    fn value(&self, term: u32, answers: &[u64]) -> Option<i128>;

    /// The same whether they fit or not, unless it overflows. That every true term fits is not
    /// proved, so this is what to seal when a recount confirms answers that do not.
    fn unchecked_value(&self, term: u32, answers: &[u64]) -> Option<i128>;

    /// The squares that a sum of weight times value stands for, rounded to the nearest integer.
    /// True values keep that sum far within an `i128`, but forged ones that fit can overflow it.
    fn running_sum(&self, weighted_sum: i128) -> i128;

    /// Draws a prime that can seal a term, and that no campaign uses.
    fn draw_prime(&self, rng: &mut dyn Rng) -> u32;

    /// What a term's seal counts: a problem and some of its IDs, whose answers add up to the term's
    /// value modulo the prime. Refuses a prime that cannot seal.
    fn seal(&self, term: u32, prime: u32) -> Result<(Problem, RangeInclusive<u32>)>;
}
