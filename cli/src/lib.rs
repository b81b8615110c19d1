//! The `loshu` program: its command line, and the crates behind it under one name.

mod checks;
pub mod cli;
mod counting;
mod family;
mod parallel;
mod progress;
mod saving;
mod terms;

pub use loshu_protocol as protocol;
pub use loshu_results::{self as results, ids, published};
#[cfg(feature = "serve")]
pub use loshu_server::{
    campaign, error, name, numbers, report, scheduler, site, store, time, token, trust,
};
