//! Replaces answers in a result file, and leaves every other byte of it as it is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use counter_wasm::count::Problem;
use loshu_files::Draft;

use crate::format;
use crate::table::{Entry, Table};

/// Gives each of these IDs its new answer. An interruption leaves the old file or the new one.
/// Refuses a row that has notes, which would be lost.
pub fn correct(path: &Path, problem: &Problem, answers: &[(u32, u64)]) -> Result<()> {
    let mut old = File::open(path)?;
    let replacements = replacements(&old, problem, answers)?;
    let draft = Draft::new(path)?;
    let mut new = File::options().write(true).open(draft.path())?;
    let mut copied = old.rewind().map(|()| 0)?;
    for (place, row) in replacements {
        io::copy(&mut (&old).take(place.start - copied), &mut new)?;
        new.write_all(&row)?;
        copied = old.seek(SeekFrom::Start(place.end))?;
    }
    io::copy(&mut old, &mut new)?;
    new.set_permissions(old.metadata()?.permissions())?;
    drop((old, new));
    Ok(draft.replace()?)
}

/// Where each row to be replaced lies, with its new bytes.
fn replacements(
    file: &File,
    problem: &Problem,
    answers: &[(u32, u64)],
) -> Result<Vec<(Range<u64>, Vec<u8>)>> {
    let mut table = Table::of_file(file)?;
    let (encoding, mut found) = (table.encoding(), Vec::new());
    table.for_each(|layout, line, entry| {
        let Entry::Row(cells) = entry else {
            return Ok(());
        };
        let row = layout.row(cells, |row| row.unit_of(problem).is_ok())?;
        if let Some(&(id, answer)) = answers.iter().find(|(id, _)| row.id == u64::from(*id)) {
            let is_plain = cells.len() == layout.format.columns().count() && line.text.is_ascii();
            ensure!(is_plain, "line {} has more than its row", line.number);
            let encoded = |text: &str| encoding.encode(&[text, line.line_end].concat()).to_vec();
            let start = line.end_offset - encoded(&line.text).len() as u64;
            let row = layout.arrange(&format::row(problem, id, answer)?);
            found.push((start..line.end_offset, encoded(&row)));
        }
        Ok(())
    })?;
    Ok(found)
}
