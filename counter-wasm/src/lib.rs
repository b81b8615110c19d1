//! Counts magic squares exactly, natively and in WebAssembly.
//!
//! Start at [`count`]. The crate does no I/O and reads no clock.

#![warn(missing_docs)]

#[cfg(feature = "browser")]
mod browser;
mod compat;
pub mod count;
mod error;
mod math;
mod self_test;

/// Declares each family's folder, and lists its description. `cargo fmt` does not look inside a
/// macro, so `scripts/format` names these folders itself.
macro_rules! families {
    ($($folder:ident),*) => {
        $(mod $folder;)*
        const FAMILIES: &[&count::Family] = &[$(&$folder::FAMILY),*];
    };
}

families!(associative, semi_magic, magic);

pub use associative::checks::{backtrack, estimate};
pub use associative::methods::{glynn, profile};
pub use associative::seal;
pub use associative::vocabulary::{pairs, square};
pub use compat::{DEFAULT_FAMILY, Job, Kind, Method, Problem, self_test};
pub use count::{Step, Tally};
pub use error::{Error, Result};
pub use math::vector::Backend;
pub use semi_magic::SemiMagic;
