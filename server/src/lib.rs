//! Hands a count out to volunteers, and decides when its total can be believed.
//!
//! [`startup::run_with`] is the way in. `docs/code-map.md` follows one batch through the modules.

mod api;
mod background;
mod badge;
pub mod campaign;
mod compat;
pub mod error;
pub mod name;
pub mod numbers;
pub mod report;
pub mod scheduler;
mod service;
pub mod site;
pub mod startup;
pub mod store;
pub mod time;
pub mod token;
pub mod trust;
