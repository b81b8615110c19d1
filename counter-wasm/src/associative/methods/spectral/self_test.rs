//! Real pairs of order 7, at a few hundred of their nodes.

use fearless_simd::prelude::*;

use super::kernel::Kernel;
use super::plan::Plan;
use super::quadrature::{Pass, Quadrature};
use super::tiles::{INNER, INNER_MAGNITUDES};
use crate::Backend;
use crate::associative::vocabulary::pairs::{Pair, Pairs};
use crate::math::vector::OnBackend;

/// The pairs from here on have tiles of every size.
const FIRST_ID: u32 = 809_183;
/// What the kernel gives, on every back end.
const RECORDED: f64 = 7_079_578_646_832.13;
/// Back ends add in different orders, and some fuse their multiplications.
const RELATIVE_TOLERANCE: f64 = 1e-12;

/// Smaller orders have their whole count for a test.
pub fn kernels_work(order: u32, backend: Backend) -> bool {
    let is_right = |sum: f64| (sum / RECORDED - 1.0).abs() < RELATIVE_TOLERANCE;
    order < 7 || backend.build(Sample).is_some_and(is_right)
}

struct Sample;

impl OnBackend for Sample {
    type Output = Option<f64>;

    fn build<S: Simd>(self, simd: S) -> Option<f64> {
        let pairs = Pairs::new(7).ok()?;
        let plan = Plan::of(&a_tile_of_each_size(pairs)?)?;
        let mut quadrature = Quadrature::without_passes(pairs);
        // Near the angle 0 the values are so large that they would hide all others.
        let mut free = (0..120)
            .map(|nth| (10 + nth % 50, f64::from(nth)))
            .peekable();
        // Each number of vectors has code of its own.
        for vectors in (1..=7).cycle() {
            if free.peek().is_none() {
                break;
            }
            let free = free.by_ref().take(vectors * S::f64s::LEN).collect();
            quadrature.passes.push(Pass {
                held: vec![17, 40],
                free,
            });
        }
        let mut kernel = Kernel::new(simd, &quadrature, &plan);
        let mut totals = vec![0.0; plan.live.len()];
        for pass in &quadrature.passes {
            kernel.add_pass(&quadrature, pass, &plan, &mut totals);
        }
        let weighted = (100..)
            .zip(totals)
            .map(|(weight, total)| f64::from(weight) * total.abs());
        Some(weighted.sum())
    }
}

fn a_tile_of_each_size(pairs: Pairs) -> Option<Vec<Pair>> {
    let all = (FIRST_ID..=pairs.last_id()).filter_map(|id| pairs.pair(id).ok());
    let live: Vec<_> = all.filter(|pair| pair.is_live()).collect();
    let others = |pair: &Pair| pair.outer_magnitudes() & !INNER_MAGNITUDES;
    let mut chosen = Vec::new();
    for held in 0..=INNER as u32 {
        let holds =
            |pair: &&Pair| (pair.outer_magnitudes() & INNER_MAGNITUDES).count_ones() == held;
        let tile = others(live.iter().find(holds)?);
        chosen.extend(live.iter().filter(|pair| others(pair) == tile));
    }
    Some(chosen)
}
