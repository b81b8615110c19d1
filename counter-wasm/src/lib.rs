//! Counts associative magic squares exactly, natively and in WebAssembly.
//!
//! A [`Problem`] cuts one number into units, a [`Job`] counts a range of them by some
//! [`Method`], and a [`Tally`] adds their answers up. The crate does no I/O and reads no clock.

#![warn(missing_docs)]

pub mod backtrack;
#[cfg(feature = "browser")]
mod browser;
mod error;
pub mod estimate;
pub mod glynn;
mod job;
pub mod pairs;
mod problem;
pub mod profile;
mod rows;
mod self_test;
mod sets;
mod spectral;
pub mod square;
mod vector;

pub use error::{Error, Result};
pub use job::{Job, Method, Step};
pub use problem::{Problem, Tally};
pub use self_test::self_test;
pub use vector::Backend;
