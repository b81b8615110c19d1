//! Counts by residues, with Glynn's formula: exact, and able to reach order 8.
//!
//! Like `spectral`, this is a quadrature over the column sums, but it takes all the ways to share
//! the values between the rows at once. With a variable for each magnitude,
//!
//! ```text
//! f(x)     = Σ over row sets T of G_T(t) · Π_{i in T} x_i
//! value(t) = the coefficient of x₁ ⋯ x_V in f^h, times the middle row's M(x) in an odd order
//! total    = 2^h / 8 · the mean of value(t) over the nodes t
//! ```
//!
//! A unit is `value` at one node, modulo one prime. At order 8 that is 10 million rows, and then
//! 2^31 polynomial values. `docs/order-8.md` has the derivation. The methods `glynn` and `folded`
//! are this one engine on two grids of nodes.

mod dense;
mod extraction;
mod grid;
mod halves;
mod pinned;
mod polynomials;
mod products_f64;
mod products_u64;
mod residues;
mod row_values;
mod self_test;
mod shift;
mod sparse;
mod sums_u32;
mod tally;
mod transpose;
mod unit;
mod values;
mod waves;

pub(crate) use self::residues::PRIMES;
pub use self::residues::{Folded, Residues, Unit};
pub(crate) use self::self_test::kernels_work;
pub(crate) use self::tally::{ResidueTally, share_of_total, total_of_sums};
pub(crate) use self::unit::Glynn;
