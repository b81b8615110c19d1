//! The formats of result files, and their exact text as `loshu count` and the server write it.
//!
//! A format is added in the core, and not here: each [`Cut`] names its header,
//! and [`Problem::columns`] fills it in. Reading, joining and resuming need nothing else.

use std::sync::{LazyLock, OnceLock};

use counter_wasm::Error;
use counter_wasm::count::{Cut, Family, Problem};

/// The columns of a kind of file. The first is the ID and the last is the answer. Those between
/// them are the row's *description*: they say what the ID stands for, and so confirm it.
pub(crate) struct Format {
    /// The first line, with its line end.
    header: String,
    /// The length of the list in each order's rows, and the order.
    list_lengths: OnceLock<Vec<(usize, u32)>>,
}

impl Format {
    pub fn all() -> &'static [Self] {
        static FORMATS: LazyLock<Vec<Format>> = LazyLock::new(|| {
            let mut formats: Vec<Format> = Vec::new();
            for cut in Cut::all() {
                if formats.iter().all(|format| format.header() != cut.header) {
                    formats.push(Format {
                        header: format!("{}\n", cut.header),
                        list_lengths: OnceLock::new(),
                    });
                }
            }
            formats
        });
        &FORMATS
    }

    pub fn of(problem: &Problem) -> &'static Self {
        let is_its = |format: &&Self| format.header() == problem.cut().header;
        (Self::all().iter().find(is_its)).expect("every cut has its format")
    }

    pub fn header(&self) -> &str {
        self.header.trim_end()
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.header().split(',')
    }

    /// The problems of an order whose files have this format, or why a cut has none.
    pub fn problems(&self, order: u32) -> impl Iterator<Item = Result<Problem, Error>> {
        let ours = Cut::all().filter(|cut| cut.header == self.header());
        ours.map(move |cut| cut.of_order(order))
    }

    /// Each order that has this format, with the description of its first unit.
    fn examples(&self) -> impl Iterator<Item = (u32, String)> {
        let problems = Family::all_orders().flat_map(|order| self.problems(order).flatten());
        problems.filter_map(|problem| Some((problem.order(), problem.columns(1).ok()?)))
    }

    /// Which column holds numbers with spaces between them. Each other holds one number.
    pub fn list_column(&self) -> Option<usize> {
        let place = |(_, example): (u32, String)| example.split(',').position(|c| c.contains(' '));
        self.examples().find_map(place).map(|place| place + 1)
    }

    /// The order that a description speaks of: in a column of that name, or by its list's length.
    pub fn order_of(&self, description: &str) -> Option<u32> {
        if let Some(place) = self.columns().skip(1).position(|name| name == "order") {
            return description.split(',').nth(place)?.parse().ok();
        }
        let length = |description: &str| description.bytes().filter(|&byte| byte == b' ').count();
        let lengths = self.list_lengths.get_or_init(|| {
            let examples = self.examples();
            examples
                .map(|(order, text)| (length(&text), order))
                .collect()
        });
        let wanted = length(description);
        let found = lengths.iter().find(|(length, _)| *length == wanted);
        found.map(|(_, order)| *order)
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.header == other.header
    }
}

/// The first line of a file of `problem`'s answers, with its line end.
pub fn header(problem: &Problem) -> &'static str {
    &Format::of(problem).header
}

/// One unit's line, with its line end. It holds only digits, spaces and commas, so needs no quotes.
pub fn row(problem: &Problem, id: u32, answer: u64) -> Result<String, Error> {
    Ok(format!("{id},{},{answer}\n", problem.columns(id)?))
}
