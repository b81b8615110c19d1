//! Goes through a result file, and says of each line whether it is a header, a title or a row.
//!
//! `sort` moves the header, so the file is read twice as far as its first header: once to find it,
//! and once for the rows above it.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use anyhow::{Result, bail, ensure};
use tempfile::SpooledTempFile;

use crate::cells::Splitter;
use crate::format::Format;
use crate::layout::Layout;
use crate::lines::{Encoding, LONGEST_LINE, Line, Lines};
use crate::shape;

/// After this many lines of text on end, no header is going to come.
const LONGEST_TITLE: u32 = 100;
/// How much of a pipe is kept on disk while its header is looked for. Order 8 has 0.6 GB.
const MOST_ABOVE_HEADER: u64 = 2 << 30;

/// What a line is. Blank lines are nothing.
pub enum Entry<'a> {
    Header,
    /// Text that cannot be a row.
    Title,
    Row(&'a [&'a str]),
    /// A last row that ends before it has reached all its columns.
    TornRow,
}

#[derive(Debug, thiserror::Error)]
#[error("not a result file: it has no header such as {}", headers())]
pub struct NoHeader;

fn headers() -> String {
    let headers = Format::all().iter().map(Format::header);
    let quoted: Vec<_> = headers.map(|header| format!("{header:?}")).collect();
    quoted.join(" or ")
}

pub struct Table<'a> {
    lines: Lines<Box<dyn Read + 'a>>,
    /// That of the latest header, and above the first header that of the first.
    pub layout: Layout,
    splitter: Splitter,
    put_back: Option<Line>,
}

impl<'a> Table<'a> {
    pub fn of_file(mut file: &'a File) -> Result<Self> {
        if !file.metadata()?.is_file() {
            return Self::of_stream(file);
        }
        file.rewind()?;
        let layout = first_layout(file)?;
        file.rewind()?;
        Self::new(Box::new(file), layout)
    }

    pub fn of_stream(input: impl Read + 'a) -> Result<Self> {
        let copy = SpooledTempFile::new(4 * LONGEST_LINE);
        let mut tee = Tee { input, copy };
        let layout = first_layout(&mut tee)?;
        tee.copy.rewind()?;
        Self::new(Box::new(tee.copy.chain(tee.input)), layout)
    }

    fn new(input: Box<dyn Read + 'a>, layout: Layout) -> Result<Self> {
        Ok(Self {
            lines: Lines::new(input)?,
            splitter: Splitter::new(layout.delimiter),
            layout,
            put_back: None,
        })
    }

    pub fn encoding(&self) -> Encoding {
        self.lines.encoding
    }

    /// Hands each entry to `take`. A row of several lines has the number of its first.
    pub fn for_each(
        &mut self,
        mut take: impl FnMut(&Layout, &Line, Entry) -> Result<()>,
    ) -> Result<()> {
        let mut line = Line::default();
        let (mut is_below_header, mut is_shuffled) = (false, false);
        while self.next_line(&mut line)? {
            if shape::is_blank(&line.text) {
                continue;
            }
            let number = line.number;
            // Files that were joined with `cat` have further headers.
            let header = Layout::from_header(&line.text);
            let is_header = header.is_some();
            if let Some(layout) = header {
                ensure!(
                    !is_shuffled || layout == self.layout,
                    "line {number}: the headers differ, and rows have been moved above them"
                );
                (self.splitter, self.layout) = (Splitter::new(layout.delimiter), layout);
            }
            let open_quote = self.split(&mut line)?;
            let cells = self.splitter.cells();
            let may_be_title = !is_header && (is_shuffled || !is_below_header);
            if may_be_title && !self.could_be_row(&cells, &line) {
                take(&self.layout, &line, Entry::Title)?;
                continue;
            }
            is_below_header |= is_header;
            is_shuffled |= !is_below_header;
            let missing = self.layout.first_missing(&cells);
            // An editor may have given a torn line its line end.
            let may_be_torn = !line.is_whole() || shape::is_numeric(&line.text);
            match (open_quote, missing) {
                (Some(fault), _) if line.is_whole() || is_header => bail!("line {number}: {fault}"),
                (Some(_), _) => take(&self.layout, &line, Entry::TornRow)?,
                (None, _) if is_header => take(&self.layout, &line, Entry::Header)?,
                (None, Some(name)) if may_be_torn => {
                    ensure!(
                        self.has_only_blanks_left()?,
                        "line {number}: the {name} is missing"
                    );
                    take(&self.layout, &line, Entry::TornRow)?;
                }
                (None, _) => take(&self.layout, &line, Entry::Row(&cells))?,
            }
        }
        Ok(())
    }

    fn next_line(&mut self, line: &mut Line) -> Result<bool> {
        match self.put_back.take() {
            Some(next) => *line = next,
            None => return self.lines.read(line),
        }
        Ok(true)
    }

    fn could_be_row(&self, cells: &[&str], line: &Line) -> bool {
        self.layout.has_numbers(cells) || shape::could_be_row(&line.text)
    }

    /// Splits the row that starts with `line`, and adds the row's further lines to `line`.
    /// Returns why a quote stays open, if one does.
    fn split(&mut self, line: &mut Line) -> Result<Option<String>> {
        let mut is_closed = self.splitter.start(&line.text);
        let mut next = Line::default();
        while !is_closed {
            if !self.lines.read(&mut next)? {
                return Ok(Some("a quote is never closed".into()));
            }
            ensure!(
                line.text.len() + next.text.len() < LONGEST_LINE,
                "line {}: a quote is not closed within the limit of 1 MiB",
                line.number
            );
            if self.stands_alone(&next.text) {
                let number = self.put_back.insert(next).number;
                return Ok(Some(format!(
                    "a quote is still open on line {number}, which looks like a row"
                )));
            }
            is_closed = self.splitter.go_on(&next.text);
            line.text.extend(["\n", &next.text]);
            (line.line_end, line.end_offset) = (next.line_end, next.end_offset);
        }
        Ok(None)
    }

    /// Whether a line within a quote is a row or a header of its own, which a stray quote must
    /// not turn into a note.
    fn stands_alone(&self, line: &str) -> bool {
        let (delimiter, plain) = (self.layout.delimiter, line.replace("\"\"", ""));
        // The rest of the row may follow the end of its note.
        let awaits_cells = self.layout.first_missing(&self.splitter.cells()).is_some();
        let suspect = match plain.split_once('"') {
            Some((note, rest)) if rest.starts_with(delimiter) => note,
            // This quote opens a cell, and closes none.
            Some((_, rest)) if awaits_cells && !rest.trim().is_empty() => return true,
            _ => line,
        };
        let mut probe = Splitter::new(delimiter);
        probe.start(suspect);
        shape::could_be_row(if awaits_cells { suspect } else { line })
            || self.layout.has_numbers(&probe.cells())
            || Layout::from_header(suspect).is_some()
    }

    fn has_only_blanks_left(&mut self) -> Result<bool> {
        let mut line = Line::default();
        while self.lines.read(&mut line)? {
            if !shape::is_blank(&line.text) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn first_layout(input: impl Read) -> Result<Layout> {
    let (mut lines, mut line) = (Lines::new(input)?, Line::default());
    let mut title_lines = 0;
    while title_lines < LONGEST_TITLE && lines.read(&mut line)? {
        if let Some(layout) = Layout::from_header(&line.text) {
            return Ok(layout);
        } else if shape::starts_with_digit(&line.text) || shape::could_be_row(&line.text) {
            title_lines = 0;
        } else if !shape::is_blank(&line.text) {
            title_lines += 1;
        }
    }
    bail!(NoHeader)
}

/// Keeps what is read from a pipe, so that it can be read again.
struct Tee<R> {
    input: R,
    copy: SpooledTempFile,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.copy.stream_position()? > MOST_ABOVE_HEADER {
            return Err(io::Error::other("there is no header in its first 2 GiB"));
        }
        let length = self.input.read(buffer)?;
        self.copy.write_all(&buffer[..length]).map_err(|error| {
            io::Error::other(format!("cannot keep the rows above its header: {error}"))
        })?;
        Ok(length)
    }
}
