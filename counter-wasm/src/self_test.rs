//! Known answers, which a machine must reproduce before it takes real work.

use crate::{Error, Job, Problem, Result};

/// Counts orders 4 and 5 in full, with both fast kernels on the best back end, and compares the
/// totals with the known ones. It takes some hundredths of a second.
///
/// ```
/// counter_wasm::self_test()?;
/// # Ok::<(), counter_wasm::Error>(())
/// ```
pub fn self_test() -> Result<()> {
    let known = [
        ("spectral", Problem::pairs(5)?, 48_544),
        ("glynn", Problem::residues(4)?, 48),
    ];
    for (kernel, problem, total) in known {
        let job = Job::new(&problem, 1..=problem.last_id(), problem.fast_method())?;
        let mut tally = problem.tally();
        for (id, answer) in (1..).zip(job.run(|_| ())?) {
            tally.add(id, answer);
        }
        if tally.total() != Some(total) {
            return Err(Error::SelfTest(kernel));
        }
    }
    Ok(())
}
