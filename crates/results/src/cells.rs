//! Cuts lines into cells, with the parser of the `csv` crate.
//!
//! That crate's own reader keeps a row of any length in memory and has one delimiter for a whole
//! file, so this feeds its parser, `csv-core`, a line at a time.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

pub const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// How much of a cell or a line a message shows.
const LONGEST_EXCERPT: usize = 60;

pub struct Splitter {
    parser: Reader,
    delimiter: char,
    /// The cells so far, one after another, and where each ends.
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(delimiter: char) -> Self {
        Self {
            parser: ReaderBuilder::new().delimiter(delimiter as u8).build(),
            delimiter,
            text: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Starts on a row. Returns whether the line is all of it, or else leaves a quote open.
    pub fn start(&mut self, line: &str) -> bool {
        self.parser.reset();
        self.text.clear();
        self.ends.clear();
        line.trim().is_empty() || self.go_on(line)
    }

    /// Takes a further line of the row, and returns whether it is the last.
    pub fn go_on(&mut self, line: &str) -> bool {
        let line = self.without_spaces_before_quotes(line);
        (!line.is_empty() && self.parse(line.as_bytes())) || self.parse(b"\n")
    }

    /// To CSV, a quote after `, ` is part of the cell. People mean it to open one.
    fn without_spaces_before_quotes<'a>(&self, line: &'a str) -> Cow<'a, str> {
        if !line.contains(" \"") {
            return line.into();
        }
        let pieces = line.split_inclusive(self.delimiter);
        let trimmed = pieces.map(|piece| match piece.trim_start_matches(' ') {
            quoted if quoted.starts_with('"') => quoted,
            _ => piece,
        });
        trimmed.collect::<String>().into()
    }

    fn parse(&mut self, input: &[u8]) -> bool {
        let (bytes, cells) = (self.text.len(), self.ends.len());
        // A byte of input makes at most a byte of a cell, or the end of one.
        self.text.resize(bytes + input.len(), 0);
        self.ends.resize(cells + input.len(), 0);
        let (outcome, _, more_bytes, more_cells) =
            (self.parser).read_record(input, &mut self.text[bytes..], &mut self.ends[cells..]);
        self.text.truncate(bytes + more_bytes);
        self.ends.truncate(cells + more_cells);
        outcome == ReadRecordResult::Record
    }

    /// The finished cells without their padding, up to the last that holds something.
    pub fn cells(&self) -> Vec<&str> {
        let text = str::from_utf8(&self.text).expect("only ASCII was taken out");
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let cells = starts
            .zip(&self.ends)
            .map(|(start, &end)| &text[start..end]);
        let mut cells: Vec<_> = cells.map(str::trim).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

/// Where the columns `wanted` are, if `header` names each once, and how many columns it has.
pub fn places<'a>(
    header: &str,
    delimiter: char,
    wanted: impl Iterator<Item = &'a str>,
) -> Option<(Vec<usize>, usize)> {
    let mut splitter = Splitter::new(delimiter);
    if !splitter.start(header) {
        // The last name goes on in the next line.
        splitter.go_on("\"");
    }
    let names = splitter.cells();
    let place = |name| {
        let place = names.iter().position(|other| *other == name)?;
        (!names[place + 1..].contains(&name)).then_some(place)
    };
    Some((wanted.map(place).collect::<Option<_>>()?, names.len()))
}

/// The start of a user's text, in quotes and with its control characters escaped.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(LONGEST_EXCERPT) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
