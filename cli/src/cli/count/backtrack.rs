//! `--method backtrack`: one search finds every square, so it is no method of any cut.

use anyhow::{Context, Result, ensure};
use counter_wasm::count::{Family, Problem};
use loshu_results::published;

use super::{Args, Outcome, Run};

pub const NAME: &str = "backtrack";

pub fn search(args: &Args) -> Result<Outcome> {
    let (family, order) = (&args.family.name, args.order);
    let search = (Family::named(family)?.search)
        .with_context(|| format!("the {NAME} method does not count {family} squares"))?;
    ensure!(args.terms.is_none(), "the {NAME} method has no terms");
    let (problem, (total, answers)) = (Problem::find(family, order, None)?, search(order)?);
    if args.ids.is_none() && args.shard.is_none() && args.csv.is_none() {
        ensure!(
            published::total_for(&problem).is_none_or(|published| published == total),
            "the search does not give the published total: this machine computes wrongly"
        );
        return Ok(Outcome {
            method: NAME,
            total: Some(total),
            ..Outcome::default()
        });
    }
    let answers = answers.with_context(|| {
        format!("order {order} has no pair IDs, so {NAME} takes no --ids, --shard or --csv for it")
    })?;
    let mut run = Run::open(&problem, args.ids_of(&problem)?, args.csv.as_deref())?;
    run.saving().announce_resume();
    run.add(&Vec::from_iter(
        run.uncounted().map(|id| answers[id as usize - 1]),
    ))?;
    run.finish(NAME)
}
