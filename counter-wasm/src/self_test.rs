//! Known answers, which a machine must reproduce before it takes real work.
//!
//! A small order's total shows that the parts fit together. But it leaves out much of a vector
//! kernel, so each of those also works on a sample of the real order, with a recorded outcome.

use crate::count::{Job, Problem};
use crate::{Backend, Error, Result};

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
        let kernels_work = (self.cut().kernels_work)(self.order(), Backend::best());
        (tally.total() == Some(total) && kernels_work)
            .then_some(())
            .ok_or(Error::SelfTest(self.fast_method().name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::Cut;

    #[test]
    fn every_back_end_gives_the_recorded_outcomes() {
        for cut in Cut::all() {
            for &order in cut.orders {
                for backend in Backend::available() {
                    let name = backend.name();
                    assert!(
                        (cut.kernels_work)(order, backend),
                        "{cut:?} {order} on {name}"
                    );
                }
            }
        }
    }
}
