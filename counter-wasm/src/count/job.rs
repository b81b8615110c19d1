//! A count of consecutive units, made in short steps.
//!
//! Short steps give progress and a prompt stop. They also matter for speed in a browser, which
//! moves a function to its optimising compiler only between calls.

use std::ops::RangeInclusive;

use super::{Engine, Method, Problem};
use crate::{Backend, Error, Result};

/// What one step of a [`Job`] led to.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// This share of the work, from 0 to 1, is done.
    Working(f64),
    /// The answers, one for each ID in order.
    Done(Vec<u64>),
}

/// A count of consecutive units. Its working memory does not grow with their number, and
/// dropping it cancels it.
///
/// ```
/// use counter_wasm::count::{Job, Problem};
///
/// let problem = Problem::find("associative", 5, None)?;
/// let job = Job::new(&problem, 1..=462, problem.fast_method())?;
/// let mut tally = problem.tally();
/// for (id, count) in (1..).zip(job.run(|_progress| ())?) {
///     tally.add(id, count);
/// }
/// assert_eq!(tally.total(), Some(48_544));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Job {
    engine: Box<dyn Engine>,
    units: usize,
    answers: Vec<u64>,
    failure: Option<Error>,
}

impl Job {
    /// A job on the best back end.
    pub fn new(problem: &Problem, ids: RangeInclusive<u32>, method: Method) -> Result<Self> {
        Self::with_backend(problem, ids, method, Backend::best())
    }

    /// A job on the given back end. The method must be one that the problem's cut lists.
    pub fn with_backend(
        problem: &Problem,
        ids: RangeInclusive<u32>,
        method: Method,
        backend: Backend,
    ) -> Result<Self> {
        problem.check_ids(&ids)?;
        let listed = problem.cut().methods.iter().find(|row| row.0 == method);
        let (_, start) = listed.ok_or_else(|| Error::UnknownMethod(method.to_string()))?;
        Ok(Self {
            units: ids.clone().count(),
            engine: start(problem, ids, backend),
            answers: Vec::new(),
            failure: None,
        })
    }

    /// Works for some tens of milliseconds, or for one unit with a plain method. Once the
    /// job is done or has failed, every further step says the same.
    pub fn step(&mut self) -> Result<Step> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.answers.len() < self.units {
            let advanced = self.engine.advance(&mut self.answers);
            let under_way = advanced.inspect_err(|error| self.failure = Some(error.clone()))?;
            if self.answers.len() < self.units {
                return Ok(Step::Working(
                    (self.answers.len() as f64 + under_way) / self.units as f64,
                ));
            }
        }
        Ok(Step::Done(self.answers.clone()))
    }

    /// The answers that are ready, for the first of its IDs.
    pub fn answers(&self) -> &[u64] {
        &self.answers
    }

    /// Steps to the end, and tells `on_progress` the share that is done on the way.
    pub fn run(mut self, mut on_progress: impl FnMut(f64)) -> Result<Vec<u64>> {
        loop {
            match self.step()? {
                Step::Working(share) => on_progress(share),
                Step::Done(answers) => return Ok(answers),
            }
        }
    }
}
