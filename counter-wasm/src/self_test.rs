//! Known answers, which a machine must reproduce before it takes real work.

use crate::{Error, Job, Problem, Result};

/// Runs the fast methods on small problems whose answers are known.
///
/// ```
/// counter_wasm::self_test()?;
/// # Ok::<(), counter_wasm::Error>(())
/// ```
pub fn self_test() -> Result<()> {
    let problem = Problem::pairs(5)?;
    let counts = Job::new(&problem, 1..=problem.last_id(), problem.fast_method())?.run(|_| ())?;
    (counts.iter().sum::<u64>() == 6068)
        .then_some(())
        .ok_or(Error::SelfTest("order 5"))
}
