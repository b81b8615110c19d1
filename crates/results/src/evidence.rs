//! Joins result files into one answer for each ID, and notes what is wrong with their rows.

use std::fmt::{self, Display};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use counter_wasm::count::Problem;

use crate::answers::Answers;
use crate::cells::excerpt;
use crate::format::Format;
use crate::layout::Layout;
use crate::lines::Line;
use crate::record::{Row, has_lost_digits, recount};
use crate::table::{Entry, Table};

/// Further faults are only counted, so that memory does not grow with them.
const FAULTS_KEPT: usize = 100;

/// What some result files say, taken together.
#[non_exhaustive]
pub struct Evidence {
    pub problem: Problem,
    pub answers: Answers,
    /// Indexed by ID.
    is_repeated: Vec<bool>,
    /// The IDs that came again with the same answer, each once and in ascending order.
    pub repeated: Vec<u32>,
    /// The last lines that were cut short, and so left out.
    pub torn: Vec<String>,
    /// The first hundred things that cannot be right, each with its place.
    pub faults: Vec<String>,
    /// How many faults there are in all.
    pub fault_count: u64,
    /// The lines of text that were left out, as they cannot be rows.
    pub titles: Option<Titles>,
}

pub struct Titles {
    pub count: u64,
    /// Its place, and how it starts.
    pub first: String,
}

#[derive(Clone, Copy)]
struct Place<'a>(&'a Path, &'a Line);

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", self.0.display(), self.1.number)
    }
}

impl Evidence {
    /// Reads the files, of which `-` is standard input. Their rows tell the order if it is not given.
    /// A row that can be read but is wrong is a fault; one that cannot be read is an error.
    pub fn read(paths: &[PathBuf], order: Option<u32>) -> Result<Self> {
        let reading = Reading {
            order,
            ..Reading::default()
        };
        reading.all(paths)
    }

    fn new(problem: Problem) -> Self {
        Self {
            answers: Answers::new(&(1..=problem.last_id())),
            is_repeated: vec![false; problem.last_id() as usize + 1],
            problem,
            repeated: Vec::new(),
            torn: Vec::new(),
            faults: Vec::new(),
            fault_count: 0,
            titles: None,
        }
    }

    /// Takes a row in, or notes what is wrong with it.
    fn add(&mut self, row: &Row, place: Place) -> Result<Added> {
        let (id, answer) = match row.unit_of(&self.problem) {
            Ok(id) => (id, row.answer),
            Err(mismatch) => {
                let format = Format::of(&self.problem);
                ensure!(
                    self.fault_count > 0
                        || problem_with(row, format, self.problem.order()).is_none(),
                    "this row is of another method than those before it, and cannot be joined to them"
                );
                return Ok(self.fault(place, mismatch));
            }
        };
        if self.answers.get(id) != Some(answer) {
            row.recount_if_ambiguous(&self.problem, id)?;
        }
        // An editor may drop the last line end, and an interruption may drop digits with it.
        if !place.1.is_whole() {
            let truth = recount(&self.problem, id)?;
            if has_lost_digits(answer, truth) {
                return Ok(Added::Torn);
            } else if answer != truth {
                let fault = format!("ID {id} has {answer}, but a recount gives {truth}");
                return Ok(self.fault(place, fault));
            }
        }
        if let Err(impossible) = self.problem.check_answer(id, answer) {
            return Ok(self.fault(place, impossible));
        }
        match self.answers.insert(id, answer) {
            Ok(is_repeat) => self.is_repeated[id as usize] |= is_repeat,
            Err(conflict) => return Ok(self.fault(place, conflict)),
        }
        Ok(Added::Whole)
    }

    fn fault(&mut self, place: Place, fault: impl Display) -> Added {
        self.add_fault(format_args!("{place}: {fault}"));
        Added::Whole
    }

    /// Notes something that cannot be right.
    pub fn add_fault(&mut self, fault: impl Display) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_KEPT {
            self.faults.push(fault.to_string());
        }
    }
}

enum Added {
    Whole,
    Torn,
}

/// The first header settles the format, and the first row the problem.
#[derive(Default)]
struct Reading {
    order: Option<u32>,
    format: Option<&'static Format>,
    evidence: Option<Evidence>,
    torn: Vec<String>,
    titles: Option<Titles>,
}

impl Reading {
    fn all(mut self, paths: &[PathBuf]) -> Result<Evidence> {
        for path in paths {
            self.file(path)
                .with_context(|| path.display().to_string())?;
        }
        let evidence = match (self.evidence, self.format.zip(self.order)) {
            (Some(evidence), _) => evidence,
            (None, Some((format, order))) => Evidence::new(first_problem(format, order)?),
            (None, None) => bail!("there are no rows to tell the order by; give --order"),
        };
        let ids = (0..).zip(&evidence.is_repeated);
        Ok(Evidence {
            repeated: ids.filter_map(|(id, is)| is.then_some(id)).collect(),
            torn: self.torn,
            titles: self.titles,
            ..evidence
        })
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        let file = (path != Path::new("-")).then(|| File::open(path));
        let file = file.transpose()?;
        let mut table = match &file {
            Some(file) => Table::of_file(file)?,
            None => Table::of_stream(io::stdin().lock())?,
        };
        table.for_each(|layout, line, entry| {
            self.entry(layout, Place(path, line), entry)
                .with_context(|| format!("line {}", line.number))
        })
    }

    fn entry(&mut self, layout: &Layout, place: Place, entry: Entry) -> Result<()> {
        let format = *self.format.get_or_insert(layout.format);
        ensure!(
            format == layout.format,
            "files with the headers {:?} and {:?} cannot be joined",
            format.header(),
            layout.format.header()
        );
        match entry {
            Entry::Header => {}
            Entry::Title => {
                let first = || Titles {
                    count: 0,
                    first: format!("{place}: {}", excerpt(&place.1.text)),
                };
                self.titles.get_or_insert_with(first).count += 1;
            }
            Entry::TornRow => self.torn.push(place.to_string()),
            Entry::Row(cells) => {
                let row = layout.row(cells, |row| self.is_unit(layout, row))?;
                if let Added::Torn = self.evidence_for(layout, &row)?.add(&row, place)? {
                    self.torn.push(place.to_string());
                }
            }
        }
        Ok(())
    }

    fn is_unit(&self, layout: &Layout, row: &Row) -> bool {
        match &self.evidence {
            Some(evidence) => row.unit_of(&evidence.problem).is_ok(),
            None => (layout.format.order_of(&row.description))
                .is_some_and(|order| problem_with(row, layout.format, order).is_some()),
        }
    }

    /// Settles the problem at the first row, and holds all later rows to its order.
    fn evidence_for(&mut self, layout: &Layout, row: &Row) -> Result<&mut Evidence> {
        let found = layout.format.order_of(&row.description);
        self.order = self.order.or(found);
        let order = (self.order)
            .with_context(|| format!("its {} is not that of any order", layout.list_name()))?;
        let found = found.unwrap_or(order);
        ensure!(
            found == order,
            "this row is of order {found}, not of order {order}"
        );
        Ok(match &mut self.evidence {
            Some(evidence) => evidence,
            unsettled => unsettled.insert(Evidence::new(
                match problem_with(row, layout.format, order) {
                    Some(problem) => problem,
                    None => first_problem(layout.format, order)?,
                },
            )),
        })
    }
}

/// Two methods may share a format. Only one of them has the row's description for its ID.
fn problem_with(row: &Row, format: &Format, order: u32) -> Option<Problem> {
    let mut problems = format.problems(order).flatten();
    problems.find(|problem| row.unit_of(problem).is_ok())
}

fn first_problem(format: &Format, order: u32) -> Result<Problem> {
    let problem = format.problems(order).reduce(Result::or);
    Ok(problem.expect("every format has a cut")?)
}
