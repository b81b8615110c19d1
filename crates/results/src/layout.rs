//! Where a file keeps its columns, as its header tells, and how its cells make a row.

use std::cmp::Reverse;

use anyhow::{Result, anyhow, bail, ensure};

use crate::cells::{self, DELIMITERS};
use crate::format::Format;
use crate::number;
use crate::record::{NEEDS_QUOTES, Row};
use crate::shape::{self, could_be_one_number, list_length, starts_with_digit};

pub const NOT_A_ROW: &str = "if this line is a total or a note, delete it";
const TOO_WIDE: &str = "it has more cells than the header";

#[derive(Clone, PartialEq)]
pub struct Layout {
    pub format: &'static Format,
    pub delimiter: char,
    /// Each of our columns with its place, in the order in which we write them.
    columns: Vec<(&'static str, usize)>,
    /// The place of the column that holds a list.
    list: Option<usize>,
    /// The number of columns up to the last that has a name.
    width: usize,
}

impl Layout {
    /// The layout that a line announces, if it is a header.
    pub fn from_header(line: &str) -> Option<Self> {
        // Nearly all lines are rows, and this spares them the search.
        memchr::memchr2(b'i', b'I', line.as_bytes())?;
        let line = line.to_lowercase().replace("center", "centre");
        let is_named = |format: &&Format| format.columns().all(|name| line.contains(name));
        let layouts = Format::all().iter().filter(is_named).filter_map(|format| {
            let mut delimiters = DELIMITERS.into_iter();
            delimiters.find_map(|delimiter| Self::new(format, delimiter, &line))
        });
        // One format may have all the columns of another, and more.
        let layout = layouts.min_by_key(|layout| Reverse(layout.columns.len()))?;
        // A header that has lost its line end must not take a row with it.
        (!shape::could_be_row(&line)).then_some(layout)
    }

    fn new(format: &'static Format, delimiter: char, header: &str) -> Option<Self> {
        let (places, width) = cells::places(header, delimiter, format.columns())?;
        Some(Self {
            format,
            delimiter,
            list: format.list_column().map(|column| places[column]),
            columns: format.columns().zip(places).collect(),
            width,
        })
    }

    pub fn list_name(&self) -> &'static str {
        let list = self
            .columns
            .iter()
            .find(|(_, place)| Some(*place) == self.list);
        list.map_or("description", |(name, _)| name)
    }

    /// The first of our columns that the cells do not reach.
    pub fn first_missing(&self, cells: &[&str]) -> Option<&'static str> {
        let missing = self.columns.iter().find(|(_, place)| *place >= cells.len());
        missing.map(|(name, _)| *name)
    }

    /// Whether the ID and another of our columns hold something like a number.
    pub fn has_numbers(&self, cells: &[&str]) -> bool {
        let is_number = |&(_, place): &(_, usize)| {
            cells
                .get(place)
                .is_some_and(|cell| number::label(cell).is_ok())
        };
        is_number(&self.columns[0]) && self.columns[1..].iter().any(is_number)
    }

    /// Reads a row. Where further cells allow more than one reading, `is_unit` chooses.
    pub fn row(&self, cells: &[&str], is_unit: impl Fn(&Row) -> bool) -> Result<Row> {
        let plain = self.read(cells);
        if cells.len() <= self.columns.len() {
            return plain;
        }
        if plain.as_ref().is_ok_and(&is_unit) {
            return self.with_further_cells(plain?, cells);
        }
        // R writes a first column of row names, and leaves it out of the header.
        if cells.len() > self.width
            && let Some(row) = self.read(&cells[1..]).ok().filter(&is_unit)
        {
            return self.with_further_cells(row, &cells[1..]);
        }
        match plain {
            _ if !self.has_split_number(cells) => plain,
            _ if cells.len() > self.width => bail!("{TOO_WIDE}: {NEEDS_QUOTES}"),
            Ok(_) => bail!(
                "its ID and its {} do not agree; {NEEDS_QUOTES}",
                self.list_name()
            ),
            Err(error) => bail!("{error}; {NEEDS_QUOTES}"),
        }
    }

    fn read(&self, cells: &[&str]) -> Result<Row> {
        let cell = |place: usize| cells.get(place).copied().unwrap_or_default();
        let number = |&(name, place): &(&str, usize), read: fn(&str) -> _| {
            number::in_column(name, cell(place), read)
        };
        let [id, labels @ .., answer] = &self.columns[..] else {
            unreachable!("every format has an ID and an answer");
        };
        let id = number(id, number::label).map_err(|error| match cell(id.1) {
            text if starts_with_digit(text) => error,
            _ => anyhow!("{error}: {NOT_A_ROW}"),
        })?;
        let answer = number(answer, number::answer)?;
        let mut description = String::with_capacity(64);
        for column @ &(_, place) in labels {
            if Some(place) == self.list {
                for (index, value) in cell(place).split_whitespace().enumerate() {
                    description.extend([if index == 0 { "" } else { " " }, value]);
                }
            } else {
                description += &number(column, number::label)?.to_string();
            }
            description.push(',');
        }
        description.pop();
        Ok(Row {
            id,
            description,
            answer,
            ambiguity: None,
        })
    }

    /// The description confirms the ID, and nothing confirms the answer. So this looks for signs
    /// that the cell in the answer's place is not the answer, or not all of it.
    fn with_further_cells(&self, row: Row, cells: &[&str]) -> Result<Row> {
        ensure!(
            !self.holds_second_row(cells),
            "two rows have run together: a line end is missing"
        );
        let (&(name, place), labels) = self.columns.split_last().expect("there are columns");
        let number_follows = cells[place + 1..]
            .iter()
            .any(|cell| starts_with_digit(cell));
        let is_wide = cells.len() > self.width;
        let last_label = labels.iter().map(|(_, place)| *place).max().unwrap_or(0);
        let between = cells.get(last_label + 1..place).unwrap_or_default();
        ensure!(
            between.is_empty()
                || !cells[place + 1..]
                    .iter()
                    .any(|cell| number::answer(cell).is_ok())
                || !(is_wide || self.has_split_number(between)),
            "the {name} could be in either of two cells: give every column a name, \
             and put quotes around a cell with {:?} in it",
            self.delimiter
        );
        let next_is_ours = labels.iter().any(|&(_, other)| other == place + 1);
        let may_be_part = self.delimiter == ',' && row.answer < 1000 && !next_is_ours;
        let ambiguity = if is_wide {
            TOO_WIDE
        } else {
            "its answer seems to go on in the next cell"
        };
        Ok(Row {
            ambiguity: (may_be_part && number_follows).then_some(ambiguity),
            ..row
        })
    }

    fn has_split_number(&self, cells: &[&str]) -> bool {
        self.delimiter == ',' && (cells.windows(2)).any(|two| could_be_one_number(two[0], two[1]))
    }

    /// Whether a further cell is another unit's centre or node.
    fn holds_second_row(&self, cells: &[&str]) -> bool {
        let Some(own) = self.list else { return false };
        let length = list_length(cells[own]);
        let is_second = |place: usize| {
            // Its start may be stuck to the end of a note.
            let list = cells[place].trim_start_matches(|c: char| !c.is_ascii_digit());
            let is_unnamed = place >= self.width;
            let goes_on = cells[place + 1..]
                .iter()
                .any(|cell| starts_with_digit(cell));
            list_length(list) == length
                && (is_unnamed && goes_on || list != cells[own] && (is_unnamed || goes_on))
        };
        // A note that has digits of its own hides where a list in the first column starts.
        let starts_second = |place: usize| {
            let has_room = cells.len() > self.width && place + self.columns.len() <= cells.len();
            own == 0 && has_room && shape::ends_like_list(cells[place], length.unwrap_or(0))
        };
        length >= Some(2)
            && (own + 1..cells.len()).any(|place| is_second(place) || starts_second(place))
    }

    /// Moves the cells of a line as we write it to their places, and leaves out its line end.
    pub fn arrange(&self, line: &str) -> String {
        let mut cells = vec![""; self.width];
        for (cell, (_, place)) in line.trim_end().split(',').zip(&self.columns) {
            cells[*place] = cell;
        }
        cells.join(self.delimiter.encode_utf8(&mut [0; 4]))
    }
}
