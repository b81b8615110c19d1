//! Known answers, which a machine must reproduce before it takes real work.

use crate::count::{Job, Problem};
use crate::{Error, Result};

impl Problem {
    /// Tests the kernels of its fast method on the best back end, in under a second.
    ///
    /// ```
    /// counter_wasm::count::Problem::find("associative", 7, None)?.self_test()?;
    /// # Ok::<(), counter_wasm::count::Unsupported>(())
    /// ```
    pub fn self_test(&self) -> Result<()> {
        let (order, total) = self.cut().known_total;
        let small = self.cut().of_order(order)?;
        let job = Job::new(&small, 1..=small.last_id(), small.fast_method())?;
        let mut tally = small.tally();
        for (id, answer) in (1..).zip(job.run(|_| ())?) {
            tally.add(id, answer);
        }
        let passed = tally.total() == Some(total);
        passed
            .then_some(())
            .ok_or(Error::SelfTest(self.fast_method().name()))
    }
}
