//! A unit in miniature. It has the rows, tables and products of its order, but so few variables
//! that it takes a hundredth of the time.

use fearless_simd::Simd;

use super::grid::Grid;
use super::unit::Counter;
use crate::Backend;
use crate::math::vector::OnBackend;

/// Enough for three sparse variables, which add and subtract derivatives of each other.
const VARIABLES: usize = 19;
/// A campaign's primes and a seal's are reduced in different ways.
const PRIMES: [u32; 2] = [67_107_317, 40_000_003];
/// What the engine gives for each order from 3, on every back end.
const RECORDED: [[u64; 2]; 6] = [
    [12_806_412, 16_056_040],
    [29_036_742, 37_905_580],
    [52_757_297, 7_675_226],
    [49_836_181, 11_518_002],
    [50_554_855, 847_814],
    [3_750_451, 7_802_417],
];

pub fn kernels_work(order: u32, backend: Backend) -> bool {
    backend.build(Miniature(order as usize)) == RECORDED[order as usize - 3]
}

struct Miniature(usize);

impl OnBackend for Miniature {
    type Output = [u64; 2];

    fn build<S: Simd>(self, simd: S) -> [u64; 2] {
        let Self(order) = self;
        let mut counter = Counter::new(simd, order, VARIABLES.min(order * order / 2), Grid::Folded);
        // Nothing is counted, so any number serves as the root.
        PRIMES.map(|prime| counter.count(prime, 12_345, &[3, 17, 40, 95][..order / 2]))
    }
}
