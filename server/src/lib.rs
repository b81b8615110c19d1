//! The `loshu` program: its command line, its server and its native volunteer.

pub mod cli;
mod counting;
pub mod ids;
mod parallel;
pub mod published;
pub mod results;
mod terminal;

pub mod site;
