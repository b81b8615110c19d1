//! The `loshu` program: its command line, its server and its native volunteer.

pub mod cli;
pub mod ids;
pub mod published;

pub mod site;
