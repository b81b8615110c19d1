//! What can be counted, and how. This is all that other crates need to know of squares.
//!
//! A [`Family`] of squares describes itself once, in its own folder. Each of its [`Cut`]s splits
//! the total into units. A [`Problem`] is one cut at one order, a [`Job`] counts a range of its
//! units by a [`Method`], and a [`Tally`] adds the answers up.

mod check;
mod family;
mod job;
mod portrait;
mod problem;
mod terms;
mod units;

pub use check::{Check, Test};
pub use family::{Campaign, Cut, Family, Method, Search};
pub use job::{Job, Step};
pub use portrait::Portrait;
pub use problem::{Problem, Tally, Unsupported};
pub use terms::Terms;

pub(crate) use portrait::Field;
pub(crate) use units::{Counts, Engine, OneByOne, Sizes, Sum, Units, spaced};
