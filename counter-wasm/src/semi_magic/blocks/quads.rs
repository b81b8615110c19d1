//! A vector of bytes for each quad, in a form that needs no bounds checks.

use fearless_simd::prelude::*;

use super::partitions::{ALL_QUADS, GROUP, PARTITIONS, QUADS};
use super::ranks::PLACES;

const WIDEST_VECTOR: usize = 64;
/// Has a whole vector at every `u16`.
const WINDOW: usize = (1 << 16) + WIDEST_VECTOR;

/// One strip's vectors. A quad is named by the offset of its first byte.
pub type Strip = [u8; WINDOW];

pub struct Quads(Vec<u8>);

impl Quads {
    pub fn new<S: Simd>(strips: usize) -> Self {
        Self(vec![
            0;
            WIDEST_VECTOR
                + strips * ALL_QUADS * S::u8s::LEN
                + WINDOW
        ])
    }

    #[inline(always)]
    pub fn strip<S: Simd>(&mut self, strip: usize) -> &mut Strip {
        // A vector that straddles two cache lines takes twice as long to load.
        let skipped = self.0.as_ptr().addr().wrapping_neg() % WIDEST_VECTOR;
        let bytes = &mut self.0[skipped + strip * ALL_QUADS * S::u8s::LEN..];
        bytes
            .first_chunk_mut()
            .expect("the last strip has a whole window")
    }
}

/// Turns lists of quads into lists of their offsets.
pub fn offsets<S: Simd, const N: usize>(lists: &[[u16; N]]) -> Box<[[u16; N]; PLACES]> {
    let scaled = |list: &[u16; N]| list.map(|quad| quad * S::u8s::LEN as u16);
    Box::new(std::array::from_fn(|place| {
        lists.get(place).map_or([0; N], scaled)
    }))
}

/// The six quads that hold each partition.
pub fn holders() -> Vec<[u16; 6]> {
    let holders = |partition: usize| {
        let (first, member) = (partition / GROUP * QUADS.len(), partition % GROUP);
        let mut quads = (0..QUADS.len()).filter(|&quad| QUADS[quad].contains(&member));
        std::array::from_fn(|_| (first + quads.next().expect("six quads hold a partition")) as u16)
    };
    (0..PARTITIONS).map(holders).collect()
}

/// The sum of some quads' vectors, in which a byte stops at 255.
#[inline(always)]
pub fn sum<S: Simd, const N: usize>(simd: S, strip: &Strip, offsets: &[u16; N]) -> S::u8s {
    let mut sum = S::u8s::splat(simd, 0);
    for &offset in offsets {
        let bytes = &strip[offset.into()..][..S::u8s::LEN];
        sum = sum.saturating_add(S::u8s::from_slice(simd, bytes));
    }
    sum
}
