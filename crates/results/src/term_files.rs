//! The two tables of terms: the values that a server lists, and the seals that an operator hands it.
//!
//! Both are CSV, and are read whatever their encoding, delimiter and order of columns.

use std::fmt;
use std::io::Read;

use anyhow::{Context, Result, anyhow, ensure};
use counter_wasm::count::{Problem, Terms};

use crate::cells::{self, DELIMITERS, Splitter};
use crate::layout::NOT_A_ROW;
use crate::lines::{Line, Lines};
use crate::number::{self, in_column};
use crate::record::NEEDS_QUOTES;
use crate::shape;

/// The first line of a file of seals.
pub const SEALS_HEADER: &str = "term,value,prime,residue";
const TERMS_HEADER: &str = "term,weight,value,state";

/// A row of a server's `terms.csv`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedTerm {
    pub term: u32,
    /// `None` until it is counted.
    pub value: Option<i128>,
    pub is_sealed: bool,
}

/// A term, counted again modulo a prime that was drawn after its value was known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermSeal {
    pub term: u32,
    /// The seal says nothing of any other value, since that could have been made to fit the prime.
    pub value: i128,
    pub prime: u32,
    /// The true value modulo the prime.
    pub residue: u32,
}

impl TermSeal {
    /// From the answers for all the IDs of [`Terms::seal`].
    pub fn new(term: u32, value: i128, prime: u32, answers: &[u64]) -> Self {
        let residue = (answers.iter().sum::<u64>() % u64::from(prime)) as u32;
        Self {
            term,
            value,
            prime,
            residue,
        }
    }

    /// The value modulo the prime.
    pub fn claimed(&self) -> u32 {
        self.value.rem_euclid(self.prime.into()) as u32
    }

    /// Whether the count agrees with the value.
    pub fn holds(&self) -> bool {
        self.claimed() == self.residue
    }
}

/// Its row, without a line end.
impl fmt::Display for TermSeal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (term, value) = (self.term, self.value);
        write!(f, "{term},{value},{},{}", self.prime, self.residue)
    }
}

/// Terms with their values, in the form of a server's `terms.csv`. Their state is `counted`.
pub fn list_of(terms: &dyn Terms, values: &[(u32, i128)]) -> String {
    let row = |&(term, value)| format!("{term},{},{value},counted\n", terms.weight(term));
    format!("{TERMS_HEADER}\n") + &values.iter().map(row).collect::<String>()
}

/// Reads a server's `terms.csv`, or some of its rows. Their weights must be those of `problem`.
pub fn read_terms(input: impl Read, problem: &Problem) -> Result<Vec<ListedTerm>> {
    let terms = terms_of(problem)?;
    read_rows(input, TERMS_HEADER, |[term, weight, value, state], _| {
        let term = term_number(term, problem)?;
        let (theirs, ours) = (
            in_column("weight", weight, number::label)?,
            terms.weight(term),
        );
        ensure!(
            theirs == ours,
            "term {term} of order {} has the weight {ours}, not {theirs}: is the file of another order?",
            problem.order()
        );
        // The state comes after the value, so it shows that the value was not cut short.
        ensure!(!state.is_empty(), "the state is missing");
        let value = (!value.is_empty()).then(|| in_column("value", value, number::signed));
        Ok(ListedTerm {
            term,
            value: value.transpose()?,
            is_sealed: state.eq_ignore_ascii_case("sealed"),
        })
    })
}

/// Reads a file of seals. Some may be broken, and a term has several if its value has changed.
pub fn read_seals(input: impl Read, problem: &Problem) -> Result<Vec<TermSeal>> {
    let terms = terms_of(problem)?;
    read_rows(
        input,
        SEALS_HEADER,
        |[term, value, prime, residue], line| {
            let term = term_number(term, problem)?;
            let value = in_column("value", value, number::signed)?;
            let prime = in_column("prime", prime, number::label)?;
            let prime =
                u32::try_from(prime).map_err(|_| anyhow!("the prime {prime} is too large"))?;
            terms.seal(term, prime)?;
            let residue = in_column("residue", residue, number::answer)?;
            ensure!(residue < prime.into(), "the residue is not below the prime");
            let seal = TermSeal::new(term, value, prime, &[residue]);
            ensure!(
                line.is_whole() || seal.holds(),
                "it has no line end, and may have been cut short"
            );
            Ok(seal)
        },
    )
}

fn terms_of(problem: &Problem) -> Result<&dyn Terms> {
    problem.terms().context("this count has no terms")
}

fn term_number(text: &str, problem: &Problem) -> Result<u32> {
    let term =
        in_column("term", text, number::label).map_err(|error| anyhow!("{error}: {NOT_A_ROW}"))?;
    let (order, count) = (problem.order(), terms_of(problem)?.count());
    ensure!(
        (1..=count.into()).contains(&term),
        "order {order} has no term {term}: its terms run from 1 to {count}"
    );
    Ok(term as u32)
}

/// Hands `read` each row's cells in the order of `header`. A title above the header is left out.
fn read_rows<T>(
    input: impl Read,
    header: &str,
    read: impl Fn([&str; 4], &Line) -> Result<T>,
) -> Result<Vec<T>> {
    let (mut lines, mut line) = (Lines::new(input)?, Line::default());
    let (mut columns, mut rows, mut stray_row) = (None, Vec::new(), None);
    while lines.read(&mut line)? {
        if shape::is_blank(&line.text) {
            continue;
        }
        let (names, number) = (line.text.to_lowercase(), line.number);
        let by = |it| {
            Some((
                Splitter::new(it),
                cells::places(&names, it, header.split(','))?,
            ))
        };
        let could_be_row =
            |text: &str| shape::could_be_row(text) || text.split(DELIMITERS).any(shape::is_digits);
        // Files that were joined with `cat` have further headers.
        if names.contains("term")
            && let Some(found) = DELIMITERS.into_iter().find_map(by)
        {
            columns = Some(found);
        } else if let Some((splitter, (places, width))) = &mut columns {
            // A note may have several lines, but a stray quote must not turn rows into a note.
            let mut is_closed = splitter.start(&line.text);
            while !is_closed {
                let goes_on = lines.read(&mut line)? && !could_be_row(&line.text);
                ensure!(goes_on, "line {number}: a quote is not closed");
                is_closed = splitter.go_on(&line.text);
            }
            let cells = splitter.cells();
            ensure!(
                cells.len() <= *width,
                "line {number}: it has more cells than the header: {NEEDS_QUOTES}"
            );
            let cells = std::array::from_fn(|column| *cells.get(places[column]).unwrap_or(&""));
            rows.push(read(cells, &line).with_context(|| format!("line {number}"))?);
        } else if could_be_row(&line.text) {
            stray_row.get_or_insert(number);
        }
    }
    ensure!(
        columns.is_some(),
        "it has no header that names each of {header:?} once"
    );
    stray_row.map_or(Ok(rows), |number| {
        Err(anyhow!(
            "line {number}: a row comes before the header {header:?}"
        ))
    })
}
