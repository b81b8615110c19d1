//! A real pair of order 6, at a few of its summands.

use std::hint::black_box;

use fearless_simd::prelude::*;

use super::{Count, InSummands, SemiMagic};
use crate::math::vector::OnBackend;
use crate::{Backend, Result};

const ID: u32 = 4_600_001;
/// The last summand is taken, and one in so many before it.
const STEP: usize = 20;
/// What the kernel gives, on every back end.
const RECORDED: u64 = 5_081_156_548;

/// Order 5 has the kernels of order 6, and order 4 has its whole count for a test.
pub fn kernels_work(order: u32, backend: Backend) -> bool {
    order < 5 || backend.build(Sample) == Ok(RECORDED) && backend.build(LargeBytes)
}

struct Sample;

impl OnBackend for Sample {
    type Output = Result<u64>;

    fn build<S: Simd>(self, simd: S) -> Result<u64> {
        let mut count = Count::new(simd, 6);
        let summands = count.begin(SemiMagic::new(6)?.pair(ID)?);
        let taken = ((summands - 1) % STEP..summands).step_by(STEP);
        Ok(taken.map(|number| count.summand(number)).sum())
    }
}

/// Only a few summands of a pair have bytes above 127, and the sample has none.
struct LargeBytes;

impl OnBackend for LargeBytes {
    type Output = bool;

    fn build<S: Simd>(self, simd: S) -> bool {
        let [a, b] = black_box([S::u8s::splat(simd, 200); 2]);
        let highest_bytes = black_box(a.saturating_add(b).bitcast::<S::u32s>() >> 24);
        highest_bytes.as_slice().iter().all(|&byte| byte == 255)
    }
}
