//! The paper's dot product of histograms, as a cosine quadrature that neighbouring pairs share.
//!
//! ```text
//! count = scale · Σ over nodes t of weight · Outer(t) · Centre(t)
//! Outer  = Σ G(T1) · G(T2)   over the ways to make the two outer rows
//! Centre = Σ G(T) · M(U)     over the ways to make the centre rows
//! ```
//!
//! `G` belongs to a row's set of magnitudes and not to a pair, so a range of IDs computes it
//! once. A live pair of order 7 then costs about 900 products at each of 73,112 nodes.
//! `docs/method.md` derives the formula, and `error_bound` proves that rounding is safe.

mod centre_plan;
mod cover;
#[cfg(test)]
mod error_bound;
mod kernel;
mod outer_plan;
mod plan;
mod quadrature;
mod row_sets;
mod self_test;
mod series;
mod slots;
mod tiles;

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;

use self::kernel::Kernel;
use self::plan::Plan;
use self::quadrature::Quadrature;
pub use self::self_test::kernels_work;
use crate::associative::vocabulary::pairs::Pairs;
use crate::count::Engine;
use crate::math::vector::OnBackend;
use crate::{Error, Result};

/// Rounding moves no sum this far from its count, so one that is shows a faulty machine.
const TOLERANCE: f64 = 0.25;

/// A range of pairs to be counted.
pub struct Spectral {
    pub pairs: Pairs,
    pub ids: RangeInclusive<u32>,
}

impl OnBackend for Spectral {
    type Output = Box<dyn Engine>;

    fn build<S: Simd>(self, simd: S) -> Self::Output {
        let quadrature = Quadrature::new(self.pairs, S::f64s::LEN);
        Box::new(Count {
            simd,
            unplanned: self,
            quadrature,
            sweep: None,
        })
    }
}

struct Count<S: Simd> {
    simd: S,
    unplanned: Spectral,
    quadrature: Quadrature,
    sweep: Option<Sweep<S>>,
}

/// One plan on its way through the passes.
struct Sweep<S: Simd> {
    ids: RangeInclusive<u32>,
    plan: Plan,
    kernel: Kernel<S>,
    passes_done: usize,
    totals: Vec<f64>,
}

impl<S: Simd> Engine for Count<S> {
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64> {
        let quadrature = &self.quadrature;
        match &mut self.sweep {
            None => self.sweep = Some(Sweep::new(self.simd, quadrature, &mut self.unplanned)?),
            Some(sweep) if sweep.is_over(quadrature) => {
                answers.extend(sweep.counts(quadrature)?);
                self.sweep = None;
            }
            Some(sweep) => return Ok(sweep.next_pass(quadrature)),
        }
        Ok(0.0)
    }
}

impl<S: Simd> Sweep<S> {
    /// Takes as many IDs from the front of `unplanned` as one plan holds.
    fn new(simd: S, quadrature: &Quadrature, unplanned: &mut Spectral) -> Result<Self> {
        let (plan, ids) = Plan::new(unplanned.pairs, unplanned.ids.clone())?;
        unplanned.ids = ids.end() + 1..=*unplanned.ids.end();
        Ok(Self {
            ids,
            kernel: Kernel::new(simd, quadrature, &plan),
            passes_done: 0,
            totals: vec![0.0; plan.live.len()],
            plan,
        })
    }

    fn is_over(&self, quadrature: &Quadrature) -> bool {
        self.plan.live.is_empty() || self.passes_done == quadrature.passes.len()
    }

    /// Returns how many IDs' worth of work is then done.
    fn next_pass(&mut self, quadrature: &Quadrature) -> f64 {
        let pass = &quadrature.passes[self.passes_done];
        self.kernel
            .add_pass(quadrature, pass, &self.plan, &mut self.totals);
        self.passes_done += 1;
        (self.ids.clone().count() * self.passes_done) as f64 / quadrature.passes.len() as f64
    }

    fn counts(&self, quadrature: &Quadrature) -> Result<Vec<u64>> {
        let count = |id| match self.plan.live.binary_search(&id) {
            Ok(place) => nearest_count(id, self.totals[place] * quadrature.scale),
            Err(_) => Ok(0),
        };
        self.ids.clone().map(count).collect()
    }
}

fn nearest_count(id: u32, sum: f64) -> Result<u64> {
    let count = sum.round();
    let is_count = (sum - count).abs() <= TOLERANCE && (0.0..1e13).contains(&count);
    is_count
        .then_some(count as u64)
        .ok_or(Error::NotAnInteger { id, sum })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sum_near_a_count_is_a_result() {
        assert_eq!(nearest_count(2, 4_976_295_312.999_9), Ok(4_976_295_313));
        assert_eq!(nearest_count(2, -1e-9), Ok(0));
        for sum in [4_976_295_313.3, -1.0, 1e300, f64::INFINITY, f64::NAN] {
            assert!(nearest_count(2, sum).is_err(), "{sum}");
        }
    }
}
