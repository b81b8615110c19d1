//! The campaigns to ask for: those that the core knows and the volunteer wants.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use counter_wasm::count::Problem;
use serde::Deserialize;

/// What a client needs to know of a campaign.
#[derive(Deserialize)]
pub struct Campaign {
    pub name: String,
    #[serde(default)]
    problem: serde_json::Value,
}

/// Problems by their campaigns' names.
pub type Problems = BTreeMap<String, Problem>;

/// With none `chosen`, all are wanted. It fails if one that is chosen cannot be had, or if there is
/// nothing to count.
pub fn countable(campaigns: &[Campaign], chosen: &[String]) -> Result<Problems> {
    let names: Vec<_> = campaigns.iter().map(|it| it.name.as_str()).collect();
    let all = names.join(", ");
    for name in chosen {
        ensure!(
            names.contains(&&**name),
            "it has no campaign {name}, only {all}"
        );
    }
    let mut problems = Problems::new();
    for Campaign { name, problem } in campaigns {
        let problem = Problem::deserialize(problem).ok();
        if chosen.contains(name) || chosen.is_empty() && problem.is_some() {
            let unknown = || format!("this version of loshu cannot count {name}");
            problems.insert(name.clone(), problem.with_context(unknown)?);
        }
    }
    ensure!(
        !problems.is_empty(),
        "it has no campaign that this version of loshu can count"
    );
    Ok(problems)
}
