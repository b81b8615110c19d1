//! Where a count saves its work, and so what to tell its user when it is long or is stopped.

use std::ops::RangeInclusive;
use std::path::Path;

use loshu_results::ids;
use loshu_terminal::{self as terminal, grouped};

const GO_ON: &str = "To go on, run the same command again.";

pub enum Saving<'a> {
    /// With a sentence on what the user could do about that.
    Nowhere(String),
    /// In a file that the same command goes on with. It holds the IDs `held` already.
    File {
        path: &'a Path,
        held: RangeInclusive<u32>,
    },
    /// As rows of these IDs in a pipe, or on a screen, which cannot be read back.
    Stream(RangeInclusive<u32>),
    /// As a row for each sealed term, in a file that the same command goes on with.
    Seals(&'a Path),
}

impl Saving<'_> {
    /// How many IDs an earlier run has counted.
    pub fn resumed_ids(&self) -> u32 {
        match self {
            Self::File { held, .. } => ids::length(held),
            _ => 0,
        }
    }

    /// Says what an earlier run has counted.
    pub fn announce_resume(&self) {
        if let Self::File { held, .. } = self
            && !held.is_empty()
        {
            terminal::note(&format!("The file already holds {}.", holding(held, 0)));
        }
    }

    /// What to say once the count proves long, when this run has `saved` that many IDs.
    pub fn advice(&self, saved: u32) -> String {
        let (path, state) = match self {
            Self::Nowhere(remedy) => return format!("Nothing is being saved. {remedy}"),
            Self::Stream(_) => {
                return "Give --csv a file, and the same command can go on after a stop.".into();
            }
            Self::File { path, held } => {
                let state = "a group of IDs at a time, and it holds";
                (path, format!("{state} {}", holding(held, saved)))
            }
            Self::Seals(path) => (path, "a term at a time".into()),
        };
        format!(
            "The count is being saved in {}, {state}. Ctrl-C stops it, and the same command goes on.",
            path.display()
        )
    }

    /// What to say when this run is stopped. It has done the work of `counted` IDs, and `saved` of
    /// them were finished.
    pub fn stop_message(&self, saved: u32, counted: u32) -> String {
        match self {
            Self::Nowhere(remedy) => format!("Stopped, and nothing was saved. {remedy}"),
            Self::File { path, held } => {
                let lost = match counted.saturating_sub(saved) {
                    ..10 => String::new(),
                    ids => format!(
                        " Work worth {} IDs was in unfinished groups, and is lost.",
                        grouped(ids)
                    ),
                };
                let (name, holding) = (path.display(), holding(held, saved));
                format!("Stopped. {name} holds {holding}.{lost} {GO_ON}")
            }
            Self::Seals(path) => {
                let name = path.display();
                format!("Stopped. {name} holds the seals that were finished. {GO_ON}")
            }
            Self::Stream(_) if saved == 0 => "Stopped before the first row.".into(),
            Self::Stream(ids) => match (ids.start() + saved, *ids.end()) {
                (next, last) if next <= last => format!(
                    "Stopped after the row of ID {}. To go on, give --ids {next}-{last} and no --shard.",
                    next - 1
                ),
                _ => "Stopped after the last row.".into(),
            },
        }
    }
}

fn holding(held: &RangeInclusive<u32>, more: u32) -> String {
    match (*held.start(), held.end() + more) {
        (first, last) if first <= last => format!("IDs {first}-{last}"),
        _ => "no IDs yet".into(),
    }
}
