//! The campaigns to ask for: those that the volunteer wants, the core knows and memory allows.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use counter_wasm::count::Problem;
use loshu_terminal::grouped;
use serde::Deserialize;

use crate::log::Log;
use crate::memory::Memory;
use crate::session::Settings;

/// What a client needs to know of a campaign.
#[derive(Deserialize)]
pub struct Campaign {
    pub name: String,
    #[serde(default)]
    problem: serde_json::Value,
    #[serde(default)]
    partial: bool,
    total: Option<String>,
}

/// Says the total of each accepted campaign whose name `is_ours`, once in a session.
pub fn say_totals(campaigns: &[Campaign], is_ours: impl Fn(&str) -> bool, log: &Log) {
    for it in campaigns.iter().filter(|it| is_ours(&it.name)) {
        if let Some(Ok(total)) = it.total.as_deref().map(str::parse::<u128>) {
            let (name, total) = (&it.name, grouped(total));
            let word = if it.partial { "subtotal" } else { "total" };
            log.say_once(&format!("{name} is accepted. Its {word} is {total}."));
        }
    }
}

#[derive(Default)]
pub struct Selection {
    /// By a campaign's name, its problem and how many threads may count it.
    pub countable: BTreeMap<String, (Problem, usize)>,
    /// Why a campaign is left out or gets fewer threads.
    pub notes: Vec<String>,
}

/// It fails if a campaign that the settings name is unknown, or if there is nothing to count.
/// `is_idle` says that no job holds memory now.
pub fn select(
    campaigns: &[Campaign],
    settings: &Settings,
    memory: &Memory,
    is_idle: bool,
) -> Result<Selection> {
    let (chosen, threads) = (&settings.campaigns, settings.threads.get());
    let names: Vec<_> = campaigns.iter().map(|it| it.name.as_str()).collect();
    if let Some(name) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("it has no campaign {name}, only {}", names.join(", "));
    }
    let mut selection = Selection::default();
    let is_wanted = |it: &&Campaign| chosen.is_empty() || chosen.contains(&it.name);
    for Campaign { name, problem, .. } in campaigns.iter().filter(is_wanted) {
        let Ok(problem) = Problem::deserialize(problem) else {
            let why = format!("this version of loshu cannot count {name}, so update it");
            ensure!(chosen.is_empty(), why);
            selection.notes.push(why);
            continue;
        };
        let (fitting, why) = memory.threads_for(&problem, threads, is_idle);
        if fitting < threads {
            let how = match fitting {
                0 => format!("there is too little memory for {name}"),
                _ => format!("there is memory for only {fitting} of {threads} threads on {name}"),
            };
            selection.notes.push(format!("{how}: {why}"));
        }
        if fitting > 0 {
            selection.countable.insert(name.clone(), (problem, fitting));
        }
    }
    match (selection.countable.is_empty(), selection.notes.is_empty()) {
        (true, true) => bail!("it has no campaign"),
        (true, false) => bail!("{}", selection.notes.join("; ")),
        _ => Ok(selection),
    }
}
