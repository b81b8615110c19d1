//! `--method backtrack`: one search finds every square, so it is no method of any cut.

use anyhow::{Result, anyhow, ensure};
use counter_wasm::backtrack;
use counter_wasm::count::{Family, Problem};
use counter_wasm::pairs::Pairs;
use loshu_results::published;

use super::{Args, Outcome, Run};

pub const NAME: &str = "backtrack";

pub fn search(args: &Args) -> Result<Outcome> {
    let (family, order) = (&args.family.name, args.order);
    ensure!(
        Family::named(family)?.is_default(),
        "the {NAME} method does not count {family} squares"
    );
    let problem = Problem::find(family, order, None)?;
    ensure!(args.terms.is_none(), "the {NAME} method has no terms");
    let census = backtrack::census(order)?;
    if args.ids.is_none() && args.shard.is_none() && args.csv.is_none() {
        let total = census.total.into();
        ensure!(
            published::total_for(&problem).is_none_or(|published| published == total),
            "the search does not give the published total: this machine computes wrongly"
        );
        return Ok(Outcome::of_search(NAME, total));
    }
    let pairs = Pairs::new(order).map_err(|_| {
        anyhow!("order {order} has no pair IDs, so {NAME} takes no --ids, --shard or --csv for it")
    })?;
    let mut run = Run::open(&problem, args.ids_of(&problem)?, args.csv.as_deref())?;
    run.saving().announce_resume();
    let count_of = |id| {
        let found = census.canonical_by_centre.get(&pairs.pair(id)?.centre());
        Ok(found.copied().unwrap_or(0))
    };
    run.add(&run.uncounted().map(count_of).collect::<Result<Vec<_>>>()?)?;
    run.finish(NAME)
}
