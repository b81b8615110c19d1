//! `loshu count`: counts an order, or part of one, on this machine.

mod backtrack;
mod outcome;
mod run;

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use counter_wasm::count::{Family, Method, Problem};
use loshu_results::file::Writer;
use loshu_results::ids::{IdRange, Shard};
use loshu_terminal as terminal;

use self::outcome::Outcome;
use self::run::Run;
use crate::counting::Counter;
use crate::{family, parallel, terms};

#[derive(clap::Args)]
pub struct Args {
    #[arg(long, value_name = "N", value_parser = family::order_parser(), help = family::order_help())]
    order: u32,
    #[command(flatten)]
    family: family::Family,
    /// Count only the units with these IDs
    #[arg(long, value_name = "A-B")]
    ids: Option<IdRange>,
    /// Count only these terms, by the method that has terms
    #[arg(long, value_name = "A-B", conflicts_with = "ids", value_parser = parse_terms)]
    terms: Option<IdRange>,
    /// Count only the I-th of N equal parts of the IDs, numbered from 1. Parts end at whole terms
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[arg(long, value_parser = method_parser(), help = method_help())]
    method: Option<String>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", default_value_t = parallel::cores(), hide_default_value = true)]
    threads: NonZeroUsize,
    /// Write each ID's answer to FILE, going on where it ends, or with - to standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn parse_terms(text: &str) -> Result<IdRange, String> {
    let reworded = |why: &str| why.replace("ID", "term").replace("1000", "20");
    text.parse().map_err(reworded)
}

fn method_parser() -> PossibleValuesParser {
    let names = Method::all().into_iter().map(Method::name);
    PossibleValuesParser::new(names.chain([backtrack::NAME]))
}

fn method_help() -> String {
    let defaults = family::for_each(|family| {
        let mut names = Vec::new();
        for order in family.orders() {
            let cut = family.cuts.iter().find(|cut| cut.orders.contains(&order));
            let name = cut.and_then(|cut| cut.methods().next()).map(Method::name);
            names.extend(name.filter(|name| !names.contains(name)));
        }
        names.join(" or ")
    });
    format!("How to count [default, by the order: {defaults}]")
}

pub fn run(args: Args) -> Result<()> {
    let rows_on_stdout = args.csv.as_deref().is_some_and(Writer::is_stdout);
    ensure!(
        !(rows_on_stdout && args.json),
        "--csv - and --json would both write to standard output"
    );
    let outcome = match args.method.as_deref() {
        Some(backtrack::NAME) => backtrack::search(&args)?,
        name => count(&args, name.map(str::parse).transpose()?)?,
    };
    let family = &args.family.name;
    let sentence = outcome.to_sentence(family::heading(family, args.order));
    if args.json {
        terminal::print(family::named_in(family, outcome.to_json(args.order)))
    } else if rows_on_stdout {
        terminal::note(&sentence);
        Ok(())
    } else {
        terminal::print(sentence)
    }
}

fn count(args: &Args, named: Option<Method>) -> Result<Outcome> {
    let problem = &match (named, args.terms) {
        (None, Some(_)) => {
            terms::problem_with_terms(Family::named(&args.family.name)?, args.order)?
        }
        _ => Problem::find(&args.family.name, args.order, named)?,
    };
    let method = named.unwrap_or(problem.fast_method());
    let ids = args.ids_of(problem)?;
    problem.self_test()?;
    let mut run = Run::open(problem, ids, args.csv.as_deref())?;
    if named.is_none() {
        suggest_better_method(problem);
    }
    run.count(&Counter::new(problem, method, args.threads))?;
    run.finish(method.name())
}

/// A default stays as it was released, even when servers have moved on to another cut.
fn suggest_better_method(problem: &Problem) {
    let (order, campaigns) = (problem.order(), problem.family().campaigns);
    if let Some(first) = campaigns
        .iter()
        .find(|it| it.by_default && it.order == order)
        && first.cut.name != problem.cut().name
        && let Some(better) = first.cut.methods().next()
    {
        terminal::note(&format!(
            "Order {order} by {}: this is the default of earlier versions. For a new count, use --method {better}.",
            problem.fast_method()
        ));
    }
}

impl Args {
    /// The IDs that the flags ask for. A shard may have none.
    fn ids_of(&self, problem: &Problem) -> Result<RangeInclusive<u32>> {
        let ids = match self.terms {
            Some(numbers) => {
                let method = self.method.as_deref().unwrap_or_default();
                let its = (problem.terms())
                    .with_context(|| format!("the {method} method has no terms"))?;
                terms::ids_of(its, numbers.range())?
            }
            None => self.ids.map_or(1..=problem.last_id(), IdRange::range),
        };
        problem.check_ids(&ids)?;
        let Some(shard) = self.shard else {
            return Ok(ids);
        };
        // Clusters resume from files that were cut this way, so the rule must never change.
        let end_of_term = |id| match problem.terms() {
            Some(terms) if ids.contains(&id) => *terms.ids(terms.term_of(id)).end().min(ids.end()),
            _ => id,
        };
        let (first, last) = shard.part_of(&ids).into_inner();
        Ok(end_of_term(first - 1) + 1..=end_of_term(last))
    }
}
