//! Writes a result file, and goes on with one that was interrupted.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail};
use counter_wasm::count::Problem;

use crate::answers::Answers;
use crate::format;
use crate::resume::{self, Dialect};

/// Appends rows to a result file, or to standard output.
pub struct Writer<'a> {
    problem: Problem,
    path: &'a Path,
    out: Box<dyn Write>,
    /// That of a file which was there already.
    dialect: Option<Dialect>,
    warning: Option<String>,
}

impl<'a> Writer<'a> {
    /// Whether a path stands for standard output.
    pub fn is_stdout(path: &Path) -> bool {
        path == Path::new("-")
    }

    /// Starts a file that must not exist yet.
    pub fn create(path: &'a Path, problem: &Problem) -> Result<Self> {
        if Self::is_stdout(path) {
            return Self::start(path, problem, Box::new(io::stdout()));
        }
        let file = File::create_new(path);
        let file = file.with_context(|| format!("cannot create {}", path.display()))?;
        Self::start(path, problem, Box::new(file))
    }

    fn start(path: &'a Path, problem: &Problem, out: Box<dyn Write>) -> Result<Self> {
        let mut writer = Self {
            problem: problem.clone(),
            path,
            out,
            dialect: None,
            warning: None,
        };
        writer.write(format::header(problem))?;
        Ok(writer)
    }

    /// Opens the file for the rows of `ids`, and returns it with those that it holds already.
    ///
    /// A torn last line is cut off. A file that holds other rows than the first of `ids` is refused
    /// and left as it is.
    pub fn resume(
        path: &'a Path,
        problem: &Problem,
        ids: &RangeInclusive<u32>,
    ) -> Result<(Self, Answers)> {
        let empty = |out: Box<dyn Write>| Ok((Self::start(path, problem, out)?, Answers::new(ids)));
        if Self::is_stdout(path) {
            return empty(Box::new(io::stdout()));
        }
        let name = path.display();
        // Not in append mode, in which Windows cannot shorten a file.
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path);
        let mut file = file.with_context(|| format!("cannot open {name}"))?;
        if !file.metadata()?.is_file() {
            return empty(Box::new(file));
        }
        // Some cluster file systems have no locks, which is no reason not to count.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another count is writing to {name}");
        }
        let start = resume::read_back(&file, problem, ids)
            .with_context(|| format!("cannot go on with {name}, which is left as it is"))?;
        let length = start.as_ref().map_or(0, |start| start.end.end_offset);
        file.set_len(length)?;
        file.seek(SeekFrom::Start(length))?;
        let Some(start) = start else {
            return empty(Box::new(file));
        };
        let line_end = start.dialect.line_end;
        let mut writer = Self {
            problem: problem.clone(),
            path,
            out: Box::new(file),
            dialect: Some(start.dialect),
            warning: start.warning,
        };
        if !start.end.is_whole() {
            writer.write(line_end)?;
        }
        Ok((writer, start.answers))
    }

    /// What is wrong with a row that [`Self::resume`] kept. It counts only the newest row again.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Writes a row for each ID and its answer. They have left the process when this returns.
    pub fn append(&mut self, answers: impl Iterator<Item = (u32, u64)>) -> Result<()> {
        let mut text = String::new();
        for (id, answer) in answers {
            let row = format::row(&self.problem, id, answer)?;
            match &self.dialect {
                Some(dialect) => text.extend([&dialect.layout.arrange(&row), dialect.line_end]),
                None => text += &row,
            }
            if text.len() > 1 << 16 {
                self.write(&std::mem::take(&mut text))?;
            }
        }
        self.write(&text)
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let encoding = self.dialect.as_ref().map(|dialect| dialect.encoding);
        let written = self
            .out
            .write_all(&encoding.unwrap_or_default().encode(text));
        written.with_context(|| format!("cannot write to {}", self.path.display()))
    }
}
