//! Reads text in whatever encoding an editor or a shell has saved it, and writes files atomically.

mod draft;
mod encoding;

pub use draft::{Draft, remove_abandoned_drafts, resolve, write};
pub use encoding::{Encoding, decode};
