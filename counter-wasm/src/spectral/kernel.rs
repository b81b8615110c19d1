//! One pass over one plan: `Σ weight · Outer · Centre` for every live pair.
//!
//! A *plane* is one vector of the pass's nodes. Each stage is a function of its own, so that a
//! profile tells them apart and a browser can optimise each after its first call.

use fearless_simd::prelude::*;

use super::plan::{OuterPart, Plan};
use super::quadrature::{Pass, Quadrature};
use super::series::{IMAGES, Series};
use super::tiles::TILE_PAIRS;

pub struct Kernel<S: Simd> {
    simd: S,
    /// `G`, by plane and then by slot.
    outer: Vec<S::f64s>,
    /// The distance between two planes of `outer`: odd, so that they fall in different cache sets.
    stride: usize,
    /// `weight · M`, by middle row and then by plane.
    middles: Vec<S::f64s>,
    /// `weight · Centre`, by pair and then by plane.
    centres: Vec<S::f64s>,
    /// This pass's share of each pair's sum.
    sums: Vec<S::f64s>,
}

impl<S: Simd> Kernel<S> {
    pub fn new(simd: S, quadrature: &Quadrature, plan: &Plan) -> Self {
        let longest = quadrature
            .passes
            .iter()
            .map(|pass| pass.free.len())
            .max()
            .unwrap_or(0);
        let planes = IMAGES * longest.div_ceil(S::f64s::LEN);
        let zeros = |length| vec![S::f64s::splat(simd, 0.0); length];
        let stride = plan
            .outer_parts
            .iter()
            .map(|part| part.slots)
            .max()
            .unwrap_or(0)
            | 1;
        Self {
            simd,
            outer: zeros(planes * stride + (1 << 16) + TILE_PAIRS),
            stride,
            middles: zeros(planes * plan.middles.len()),
            centres: zeros(planes * plan.live.len()),
            sums: zeros(plan.live.len()),
        }
    }

    /// Adds the pass's share to each live pair's total.
    pub fn add_pass(
        &mut self,
        quadrature: &Quadrature,
        pass: &Pass,
        plan: &Plan,
        totals: &mut [f64],
    ) {
        let simd = self.simd;
        let mut series = simd.vectorize(
            #[inline(always)]
            || Series::new(simd, quadrature, pass, &plan.row_sets),
        );
        self.middle_rows(&mut series, pass, plan);
        self.centre_rows(&mut series, plan);
        for part in &plan.outer_parts {
            self.outer_rows(&mut series, plan, part);
            for plane in 0..series.planes() {
                self.products(part, plane, series.planes());
            }
        }
        for (total, sum) in totals.iter_mut().zip(&mut self.sums) {
            *total += sum.as_slice().iter().sum::<f64>();
            sum.as_mut_slice().fill(0.0);
        }
    }

    #[inline(never)]
    fn middle_rows(&mut self, series: &mut Series<S>, pass: &Pass, plan: &Plan) {
        let weight = |free: &[(u8, f64)]| {
            S::f64s::from_fn(self.simd, |lane| free.get(lane).map_or(0.0, |node| node.1))
        };
        let weights: Vec<_> = pass.free.chunks(S::f64s::LEN).map(weight).collect();
        self.simd.vectorize(
            #[inline(always)]
            || {
                for (values, &magnitudes) in
                    self.middles.chunks_mut(series.planes()).zip(&plan.middles)
                {
                    series.middle_row(
                        magnitudes,
                        #[inline(always)]
                        |plane, m| values[plane] = m * weights[plane / IMAGES],
                    );
                }
            },
        );
    }

    /// A centre row serves only a few pairs, so its `G` is spent at once and never stored.
    #[inline(never)]
    fn centre_rows(&mut self, series: &mut Series<S>, plan: &Plan) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let (planes, zero) = (series.planes(), S::f64s::splat(self.simd, 0.0));
                self.centres[..planes * plan.live.len()].fill(zero);
                let mut row = vec![zero; planes];
                let mut uses = plan.centre_uses.iter();
                for &(set, count) in &plan.centre_sets {
                    series.row_set(
                        &plan.row_sets,
                        set,
                        #[inline(always)]
                        |plane, g| row[plane] = g,
                    );
                    for &[pair, middle] in uses.by_ref().take(count) {
                        let centre = self.centres[usize::from(pair) * planes..][..planes]
                            .as_chunks_mut::<IMAGES>()
                            .0;
                        let middle = self.middles[usize::from(middle) * planes..][..planes]
                            .as_chunks::<IMAGES>()
                            .0;
                        for ((centre, m), g) in centre
                            .iter_mut()
                            .zip(middle)
                            .zip(row.as_chunks::<IMAGES>().0)
                        {
                            for image in 0..IMAGES {
                                centre[image] = g[image].mul_add(m[image], centre[image]);
                            }
                        }
                    }
                }
            },
        );
    }

    #[inline(never)]
    fn outer_rows(&mut self, series: &mut Series<S>, plan: &Plan, part: &OuterPart) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let stride = self.stride;
                for &(slot, set) in &part.sets {
                    let planes = &mut self.outer[slot.into()..];
                    series.row_set(
                        &plan.row_sets,
                        set,
                        #[inline(always)]
                        |plane, g| planes[plane * stride] = g,
                    );
                }
            },
        );
    }

    #[inline(never)]
    fn products(&mut self, part: &OuterPart, plane: usize, planes: usize) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let slots = &mut self.outer[plane * self.stride..];
                for &(slot, value) in &part.constants {
                    slots[usize::from(slot)] = S::f64s::splat(self.simd, value);
                }
                for tile in &part.tiles {
                    let outers = tile.outer(self.simd, slots);
                    for (pair, outer) in tile.pairs.iter().zip(outers) {
                        if let &Some(pair) = pair {
                            let (pair, sums) = (pair as usize, &mut self.sums);
                            sums[pair] =
                                outer.mul_add(self.centres[pair * planes + plane], sums[pair]);
                        }
                    }
                }
            },
        );
    }
}
