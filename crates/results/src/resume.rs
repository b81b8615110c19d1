//! Reads back the file of an interrupted count, in any form that `loshu verify` reads.
//!
//! Nothing of the file is rewritten, so its notes stay. Only a torn last row and blank last lines
//! are cut off, and further rows are spelt as the file spells its own.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::RangeInclusive;

use anyhow::{Context, Result, anyhow, bail, ensure};
use counter_wasm::count::Problem;

use crate::answers::Answers;
use crate::format::{self, Format};
use crate::layout::{Layout, NOT_A_ROW};
use crate::lines::{Encoding, Line, Lines};
use crate::record::{has_lost_digits, recount};
use crate::table::{Entry, NoHeader, Table};
use crate::{ids, shape};

/// How a file spells its rows.
pub struct Dialect {
    pub layout: Layout,
    pub encoding: Encoding,
    pub line_end: &'static str,
}

/// What there is to go on from.
pub struct Start {
    pub answers: Answers,
    pub dialect: Dialect,
    /// The last line to keep.
    pub end: Line,
    pub warning: Option<String>,
}

/// Returns `None` if the file is empty, or has not got beyond a part of its header.
pub fn read_back(
    file: &File,
    problem: &Problem,
    ids: &RangeInclusive<u32>,
) -> Result<Option<Start>> {
    let header = format::header(problem);
    if ends_within_header(file, header)? {
        return Ok(None);
    }
    let other_file = || anyhow!("it does not start with the line {header:?}");
    let mut table = match Table::of_file(file) {
        Err(error) if error.is::<NoHeader>() => return Err(other_file()),
        table => table?,
    };
    let mut rows = Rows::new(problem, ids);
    let mut line_end = "\n";
    table.for_each(|layout, line, entry| {
        if layout.format != Format::of(problem) {
            return Err(other_file());
        }
        if line.is_whole() {
            line_end = line.line_end;
        }
        rows.take(layout, line, entry)
    })?;
    let dialect = Dialect {
        encoding: table.encoding(),
        layout: table.layout,
        line_end,
    };
    rows.finish(dialect).map(Some)
}

fn ends_within_header(mut file: &File, header: &str) -> Result<bool> {
    const FEW_BYTES: u64 = 256;
    if file.metadata()?.len() > FEW_BYTES {
        return Ok(false);
    }
    file.rewind()?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let (mut lines, mut line) = (Lines::new(&bytes[..])?, Line::default());
    let mut text = String::new();
    while lines.read(&mut line)? {
        text += line.text.trim();
    }
    let header = header.trim_end();
    let is_binary = text.is_empty() && bytes.first() == Some(&0);
    Ok(text != header && header.starts_with(&text) && !is_binary)
}

/// The rows of a file, as they are read.
struct Rows<'a> {
    problem: &'a Problem,
    ids: &'a RangeInclusive<u32>,
    answers: Answers,
    count: u32,
    /// The row with the highest ID, which was written last: its ID, its answer and its line.
    newest: Option<(u32, u64, u64)>,
    /// The last two lines that were taken.
    last: Line,
    before_last: Line,
    /// A last line that is no row.
    torn_row: Option<Line>,
}

impl<'a> Rows<'a> {
    fn new(problem: &'a Problem, ids: &'a RangeInclusive<u32>) -> Self {
        Self {
            problem,
            ids,
            answers: Answers::new(ids),
            count: 0,
            newest: None,
            last: Line::default(),
            before_last: Line::default(),
            torn_row: None,
        }
    }

    fn take(&mut self, layout: &Layout, line: &Line, entry: Entry) -> Result<()> {
        if let Entry::Row(cells) = entry {
            match self.unit(layout, line, cells) {
                Ok((id, answer)) if line.is_whole() || recount(self.problem, id)? == answer => {
                    self.add(id, answer, line)?;
                }
                // It has lost digits with its line end.
                Ok(_) if !shape::has_words(&line.text) => return Ok(()),
                Err(error) if line.is_whole() => return Err(error),
                _ => return self.take(layout, line, Entry::TornRow),
            }
        }
        match entry {
            Entry::TornRow => self.torn_row = Some(line.clone()),
            _ => self.before_last = std::mem::replace(&mut self.last, line.clone()),
        }
        Ok(())
    }

    fn unit(&self, layout: &Layout, line: &Line, cells: &[&str]) -> Result<(u32, u64)> {
        let problem = self.problem;
        let row = layout.row(cells, |row| row.unit_of(problem).is_ok());
        let row = row.with_context(|| self.out_of_place(line))?;
        let id = row.unit_of(problem).ok().filter(|id| self.ids.contains(id));
        let id = id.with_context(|| self.out_of_place(line))?;
        let settled = row.recount_if_ambiguous(problem, id);
        settled.with_context(|| format!("line {}", line.number))?;
        Ok((id, row.answer))
    }

    fn add(&mut self, id: u32, answer: u64, line: &Line) -> Result<()> {
        let at = || format!("line {}", line.number);
        self.problem.check_answer(id, answer).with_context(at)?;
        let is_repeat = self.answers.insert(id, answer).with_context(at)?;
        if !is_repeat {
            self.count += 1;
            self.newest = self.newest.max(Some((id, answer, line.number)));
        }
        Ok(())
    }

    fn next_id(&self) -> Option<u32> {
        (self.count < ids::length(self.ids)).then(|| self.ids.start() + self.count)
    }

    fn out_of_place(&self, line: &Line) -> String {
        let (number, order) = (line.number, self.problem.order());
        match self.next_id() {
            Some(id) => format!("line {number} is not the row of ID {id} of order {order}"),
            None => format!("line {number} goes on beyond the IDs that were asked for"),
        }
    }

    fn finish(mut self, dialect: Dialect) -> Result<Start> {
        let mut first_ids = self.ids.clone().take(self.count as usize);
        if let Some(id) = first_ids.find(|&id| self.answers.get(id).is_none()) {
            bail!("it has no row for ID {id}, though it has rows for later IDs");
        }
        let mut warning = None;
        if let Some(torn_row) = &self.torn_row {
            let is_torn = self.starts_next_row(&dialect.layout, torn_row)?;
            ensure!(is_torn, "{}: {NOT_A_ROW}", self.out_of_place(torn_row));
        }
        if let Some((id, answer, number)) = self.newest {
            // Even a row with a line end may be torn: an editor adds one.
            let truth = recount(self.problem, id)?;
            let fault = format!("line {number}: ID {id} has {answer}, but a recount gives {truth}");
            if has_lost_digits(answer, truth) {
                let can_go = self.last.number == number && !shape::has_words(&self.last.text);
                ensure!(can_go, "{fault}: delete that row");
                self.answers.remove(id);
                self.last = self.before_last;
            } else if answer != truth {
                warning = Some(fault);
            }
        }
        Ok(Start {
            answers: self.answers,
            dialect,
            end: self.last,
            warning,
        })
    }

    /// Whether an interruption could have left `torn_row` of the next row.
    fn starts_next_row(&self, layout: &Layout, torn_row: &Line) -> Result<bool> {
        let Some(id) = self.next_id().filter(|_| !shape::has_words(&torn_row.text)) else {
            return Ok(false);
        };
        let row = format::row(self.problem, id, recount(self.problem, id)?)?;
        let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
        Ok(digits(&layout.arrange(&row)).starts_with(&digits(&torn_row.text)))
    }
}
