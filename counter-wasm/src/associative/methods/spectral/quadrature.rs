//! The nodes of the quadrature, arranged in passes.
//!
//! Each axis has the `K` angles `(2k + 1)π / 2K`. Reflecting one, `t → π - t`, only changes the
//! sign of `cos(d t)` for odd `d`, so the lower half of the angles stands for all. The integrand
//! is symmetric in its axes, so sorted tuples of those stand for the whole grid.

use fearless_simd::prelude::*;

use super::cover;
use crate::associative::vocabulary::orders::{fewest_angles, line_swaps};
use crate::associative::vocabulary::pairs::Pairs;
use crate::math::sets::distinct_orders;

/// Nodes that differ only on the last, *free* axis, together with their mirror images on the
/// other, *held* axes and on the free one: four nodes for each entry of `free`.
pub struct Pass {
    /// The `k` of each held axis.
    pub held: Vec<u8>,
    /// The `k` of the free axis, and the number of grid points that each such node stands for.
    pub free: Vec<(u8, f64)>,
}

impl Pass {
    /// The weights, for each vector of free angles. Lanes that are left over weigh 0.
    pub fn weights<S: Simd>(&self, simd: S) -> Vec<S::f64s> {
        let weight = |free: &[(u8, f64)], lane| {
            free.get(lane)
                .map_or(0.0, |&(_, weight): &(u8, f64)| weight)
        };
        let vectors = self.free.chunks(S::f64s::LEN);
        vectors
            .map(|free| S::f64s::from_fn(simd, |lane| weight(free, lane)))
            .collect()
    }
}

pub struct Quadrature {
    /// `K`, which is even so that every angle has a mirror image.
    angles: u8,
    /// `cos(iπ / 2K)` over a whole turn.
    cosines: Vec<f64>,
    pub passes: Vec<Pass>,
    /// Turns the weighted sum over the nodes into a count.
    pub scale: f64,
}

impl Quadrature {
    /// The nodes for `pairs`, in passes that fill vectors of `lanes` as well as may be.
    pub fn new(pairs: Pairs, lanes: usize) -> Self {
        let (axes, mut quadrature) = (pairs.axes(), Self::without_passes(pairs));
        let (angles, passes) = (quadrature.angles, &mut quadrature.passes);
        for (held, nodes) in cover::passes(axes, angles / 2, lanes) {
            let weighted = |(node, k): ([u8; 4], u8)| (k, distinct_orders(&node[..axes]) as f64);
            let mut free: Vec<_> = nodes.into_iter().map(weighted).collect();
            match held[..] {
                // With nothing held, the mirror image on the held axes is the same node again.
                [] => free.iter_mut().for_each(|(_, weight)| *weight /= 2.0),
                [first, second] => passes.push(Pass {
                    held: vec![first, angles - 1 - second],
                    free: free.clone(),
                }),
                _ => {}
            }
            passes.push(Pass { held, free });
        }
        quadrature
    }

    pub fn without_passes(pairs: Pairs) -> Self {
        let (order, axes) = (pairs.order(), pairs.axes());
        let angles = fewest_angles(order).next_multiple_of(2);
        let grid = f64::from(angles).powi(axes as i32);
        let scale = f64::from(1u32 << (axes * (axes + 1))) / (line_swaps(order) as f64 * grid);
        let cosines = (0..4 * i32::from(angles))
            .map(|i| cosine(i, angles.into()))
            .collect();
        Self {
            angles,
            cosines,
            passes: Vec::new(),
            scale,
        }
    }

    /// `cos(multiple · t)` for the angle numbered `k`.
    pub fn cos(&self, multiple: usize, k: u8) -> f64 {
        self.cosines[multiple * (2 * usize::from(k) + 1) % self.cosines.len()]
    }

    /// The number of the angle `π - t`.
    pub fn mirror(&self, k: u8) -> u8 {
        self.angles - 1 - k
    }
}

/// `cos(steps · π / 2K)`, within 2^-53. The series is summed in integers, with 62 bits after the
/// point, so that the error bound need not trust any platform's cosine.
fn cosine(steps: i32, angles: i32) -> f64 {
    const PI: i128 = 0xC90F_DAA2_2168_C235;
    let half_turn = steps.min(4 * angles - steps);
    let x = i128::from(angles - half_turn) * PI / i128::from(2 * angles);
    let (mut sine, mut term) = (0, x);
    for n in 1..16 {
        sine += term;
        term = -((((term * x) >> 62) * x) >> 62) / (2 * n * (2 * n + 1));
    }
    sine as f64 / (1u64 << 62) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cosines_agree_with_the_platforms() {
        for steps in 0..=148 {
            let angle = f64::from(74 - steps) * std::f64::consts::PI / 148.0;
            assert!((cosine(steps, 74) - angle.sin()).abs() <= 2.0 * f64::EPSILON);
            assert_eq!(cosine(steps, 74), cosine(296 - steps, 74));
        }
    }

    #[test]
    fn the_weights_add_up_to_the_grid() {
        for (order, points) in [(3, 6.0), (5, 26.0 * 26.0), (7, 74.0 * 74.0 * 74.0)] {
            for lanes in [2, 4, 8] {
                let passes = Quadrature::new(Pairs::new(order).unwrap(), lanes).passes;
                let weights = passes
                    .iter()
                    .flat_map(|pass| &pass.free)
                    .map(|(_, weight)| weight);
                assert_eq!(4.0 * weights.sum::<f64>(), points);
            }
        }
    }
}
