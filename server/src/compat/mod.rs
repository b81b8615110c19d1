//! Released public items that the server itself no longer uses. They are exported at their old paths.

#![allow(deprecated)]

pub mod campaign;
pub mod pages;
pub mod scheduler;
pub mod store;
pub mod trust;
