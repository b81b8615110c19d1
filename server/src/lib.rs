//! The `loshu` program: its command line, its server and its native volunteer.

mod api;
mod background;
pub mod campaign;
pub mod cli;
mod client;
mod counting;
pub mod error;
pub mod ids;
pub mod name;
mod parallel;
pub mod protocol;
pub mod published;
pub mod report;
pub mod results;
pub mod scheduler;
mod service;
pub mod site;
pub mod store;
mod terminal;
pub mod time;
pub mod token;
pub mod trust;
