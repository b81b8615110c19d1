//! Result files: CSV with one row for each unit. Start at [`mod@file`].
//!
//! They are written in one exact form (`format`, `writer`), and read in any form that an editor, a
//! spreadsheet or `sort` leaves them in. Bytes become `lines`, `table` tells rows from headers and
//! titles by their `shape`, and a `layout` makes a `record` of a row's `cells`. `evidence` joins
//! the rows and finds what is wrong, and `resume` finds where a count left off.

mod answers;
mod cells;
pub mod checks;
mod compat;
mod correction;
mod evidence;
mod format;
pub mod ids;
mod layout;
mod lines;
mod number;
pub mod published;
mod record;
mod resume;
mod shape;
mod table;
pub mod term_files;
mod writer;

#[allow(deprecated)]
pub use compat::{Evidence, Writer, header, plausibility, row};
pub use evidence::Titles;

/// Reads and writes the result files of any [`Problem`](counter_wasm::count::Problem).
pub mod file {
    pub use crate::answers::{Answers, Conflict};
    pub use crate::correction::correct;
    pub use crate::evidence::Evidence;
    pub use crate::format::{header, row};
    pub use crate::writer::Writer;
}
