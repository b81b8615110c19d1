//! Saves a result file again, in a random one of the ways in which programs and people do.

use counter_wasm::count::Problem;
use rand::prelude::*;

const NOTES: [&str; 8] = [
    "",
    "ok",
    "café",
    "5\" disk",
    "counted twice,\nsee the log",
    "a;b|c\td\n\nid",
    "512",
    "2026-03-01 12:00:00",
];
const TITLES: [&str; 5] = [
    "Results",
    "sep=;",
    "\"My results",
    "Exported,2026-03-01 12:00:00",
    "# Order 7, IDs 995 to 1010",
];

pub struct Sheet {
    /// The header and the titles are among them.
    pub rows: Vec<String>,
    pub delimiter: &'static str,
    line_end: &'static str,
    encoding: u8,
}

/// How a number with thousands separators is written, if there is any.
#[derive(Clone, Copy, PartialEq)]
pub enum Commas {
    Quoted,
    Bare,
}

impl Sheet {
    pub fn new(
        problem: &Problem,
        answers: &[(u32, u64)],
        commas: Commas,
        rng: &mut StdRng,
    ) -> Self {
        let cells = |line: &str| line.trim_end().split(',').map(String::from).collect();
        let mut header: Vec<String> = cells(loshu_results::file::header(problem));
        let line = |&(id, answer)| loshu_results::file::row(problem, id, answer).unwrap();
        let mut rows: Vec<Vec<String>> = answers.iter().map(|row| cells(&line(row))).collect();

        if commas == Commas::Bare || rng.random_bool(0.3) {
            for answer in rows.iter_mut().filter_map(|row| row.last_mut()) {
                // 12,000 has two readings.
                if !answer.ends_with("000") {
                    *answer = grouped(answer);
                }
            }
        }
        for name in ["note", "by", "Checked\n(when)"]
            .iter()
            .take(rng.random_range(0..4))
        {
            header.push(name.to_string());
            (rows.iter_mut()).for_each(|row| row.push(NOTES.choose(rng).unwrap().to_string()));
        }
        if rng.random_bool(0.4) {
            // A name of two lines stays last.
            let movable = header.iter().filter(|name| !name.contains('\n')).count();
            let seed = rng.random();
            for row in rows.iter_mut().chain([&mut header]) {
                row[..movable].shuffle(&mut StdRng::seed_from_u64(seed));
            }
        } else if rng.random_bool(0.3) {
            // A column without a name. After notes that stand before the answer, it is ambiguous.
            rows.iter_mut().for_each(|row| row.push("seen".into()));
        }
        if rng.random_bool(0.2) {
            header
                .iter_mut()
                .for_each(|name| *name = name.to_uppercase());
        }

        let delimiter = *[",", ",", ",", ", ", ";", "\t", "|"].choose(rng).unwrap();
        let quotes_all = commas == Commas::Quoted && rng.random_bool(0.2);
        let spell = |cell: &String| {
            let is_bare = commas == Commas::Bare && !cell.contains(char::is_alphabetic);
            if !is_bare && (quotes_all || cell.contains([',', '"', '\n'])) {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell.clone()
            }
        };
        let join = |row: &Vec<String>| row.iter().map(spell).collect::<Vec<_>>().join(delimiter);
        let mut rows: Vec<String> = [header].iter().chain(&rows).map(join).collect();
        if rng.random_bool(0.4) {
            rows.shuffle(rng);
        }
        if rng.random_bool(0.3) {
            rows.insert(0, TITLES.choose(rng).unwrap().to_string());
        }
        for _ in 0..rng.random_range(0..3) {
            let blank = ["", " ", delimiter].choose(rng).unwrap().repeat(2);
            rows.insert(rng.random_range(1..=rows.len()), blank);
        }
        Self {
            rows,
            delimiter,
            line_end: ["\n", "\r\n", "\r"].choose(rng).unwrap(),
            encoding: rng.random_range(0..6),
        }
    }

    pub fn text(&self) -> String {
        self.rows.iter().flat_map(|row| [row, "\n"]).collect()
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = text.replace('\n', self.line_end);
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            0 => marked.into(),
            1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            3 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            _ => text.into(),
        }
    }
}

fn grouped(digits: &str) -> String {
    let groups = digits.as_bytes().rchunks(3).rev();
    let groups: Vec<_> = groups.map(String::from_utf8_lossy).collect();
    groups.join(",")
}
