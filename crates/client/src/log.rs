//! What the volunteer sees: a line for each event, and on a terminal a bar for each batch.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::SystemTime;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use loshu_protocol::Me;
use loshu_terminal::{self as terminal, grouped, printable};

const BAR_LENGTH: u64 = 1000;

#[derive(Default)]
pub struct Log {
    is_quiet: bool,
    bars: MultiProgress,
    last_line: Mutex<String>,
    said_once: Mutex<BTreeSet<String>>,
}

impl Log {
    pub fn new(is_quiet: bool) -> Self {
        let log = Self {
            is_quiet,
            ..Self::default()
        };
        if is_quiet {
            log.bars.set_draw_target(ProgressDrawTarget::hidden());
        }
        log
    }

    /// Prints a line above the bars, with the time in UTC, unless it would repeat the last.
    pub fn say(&self, line: &str) {
        let mut last_line = self.last_line.lock().expect("printing does not panic");
        if *last_line != line {
            // The formatter panics at a date before 1970.
            let time =
                humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH));
            self.bars
                .suspend(|| terminal::note(&format!("{time} {line}")));
            *last_line = line.into();
        }
    }

    /// A line on routine work, which a quiet log leaves out.
    pub fn info(&self, line: &str) {
        if !self.is_quiet {
            self.say(line);
        }
    }

    pub fn say_once(&self, line: &str) {
        let mut said = self.said_once.lock().expect("printing does not panic");
        if said.insert(line.into()) {
            self.say(line);
        }
    }

    /// Shows a bar until the returned function, which sets its progress from 0 to 1, is dropped.
    pub fn add_bar(&self, label: &str) -> impl Fn(f64) + use<> {
        let style = ProgressStyle::with_template("{msg:32} {wide_bar} {percent:>3}%")
            .expect("the template is valid");
        let bar = ProgressBar::new(BAR_LENGTH)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let bar = self.bars.add(bar.with_message(printable(label)));
        move |progress| bar.set_position((progress * BAR_LENGTH as f64) as u64)
    }
}

/// Why the server gave no lease, from its `Loshu-Reason`.
pub fn why_idle(reason: &str) -> &'static str {
    match reason {
        "needs-other-volunteer" => "What is left waits for another volunteer.",
        "needs-other-network" => "What is left waits for a volunteer on another network.",
        "all-leased" => "Others are counting the last batches.",
        "verifying" => "The server is checking the results.",
        "audit-backlog" => "Results from your network have to pass their audits first.",
        "too-many-leases" => "The server gives one volunteer no more batches at a time.",
        "paused" => "The campaign is paused.",
        "accepted" => "Everything is counted and accepted.",
        "failed-check" => "The campaign's total failed its check, and waits for the admin.",
        _ => "The server has no work for now.",
    }
}

pub fn standing(me: &Me) -> String {
    let name = me.name.as_ref().map(|name| format!(" ({name})"));
    let rank = me.rank.map(|rank| format!(", rank {rank}"));
    let (id, name, rank) = (me.id, name.unwrap_or_default(), rank.unwrap_or_default());
    let [credit, pending] =
        [me.credit, me.pending_credit].map(|credit| grouped(credit.max(0) as u64));
    format!("Volunteer {id}{name}: credit {credit} confirmed and {pending} pending{rank}.")
}
