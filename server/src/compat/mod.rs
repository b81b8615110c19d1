//! Released public items that the server itself no longer uses. They are exported at their old paths.

pub mod campaign;
