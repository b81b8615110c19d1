//! `loshu seal`: checks a total, or terms of it, by counting again modulo one prime.

mod judgement;
mod secret_files;
mod terms;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ArgGroup;
use counter_wasm::count::Family;
use counter_wasm::seal::Seal;
use loshu_results::ids::Shard;
use loshu_terminal as terminal;
use serde_json::json;

pub use self::judgement::Judgement;
use crate::counting::Counter;
use crate::saving::Saving;
use crate::terms::{problem_with_terms, signed};
use crate::{family, parallel};

/// Up to this order a seal takes seconds, so it is counted even for a total that cannot be.
const QUICK_ORDER: u32 = 6;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("what").args(["total", "draw", "out", "join", "term", "terms_file"]).multiple(true).required(true))]
#[command(group = ArgGroup::new("given").args(["prime", "prime_file", "terms_file"]))]
pub struct Args {
    #[arg(long, value_name = "N", value_parser = family::order_parser(), help = order_help())]
    #[arg(required_unless_present = "join")]
    order: Option<u32>,
    /// The total to check, up to rotation and reflection
    #[arg(long, value_name = "T", value_parser = parse_total)]
    total: Option<u128>,
    /// Check only this term, as loshu count --method terms numbers them
    #[arg(long, value_name = "T", requires = "value", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with_all = ["total", "terms_file", "draw", "shard", "join", "out"])]
    term: Option<u32>,
    /// The value to check for that term
    #[arg(long, value_name = "X", requires = "term", allow_hyphen_values = true, value_parser = parse_value)]
    #[arg(conflicts_with_all = ["total", "terms_file", "draw", "shard", "join", "out"])]
    value: Option<i128>,
    /// Seal the terms that wait for it in this copy of a server's terms.csv, each with a new prime
    #[arg(long, value_name = "FILE", requires = "out", conflicts_with = "total")]
    terms_file: Option<PathBuf>,
    /// Count modulo this prime [default: a random one]
    #[arg(long, value_name = "P")]
    prime: Option<u32>,
    /// Count modulo the prime in this file, which keeps it off the command line
    #[arg(long, value_name = "FILE")]
    prime_file: Option<PathBuf>,
    /// Only draw a prime, into this new file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["total", "given", "shard", "out", "join"])]
    draw: Option<PathBuf>,
    /// Count only the I-th of N equal parts of the seal, or of the terms, numbered from 1
    #[arg(long, value_name = "I/N", requires_all = ["given", "out"], conflicts_with = "total")]
    shard: Option<Shard>,
    /// Count nothing, and join the files that the shards wrote
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["given", "shard"])]
    join: Vec<PathBuf>,
    /// Keep the seal, this shard of it, or the seals of terms in FILE, going on where it ends
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", default_value_t = parallel::cores(), hide_default_value = true)]
    threads: NonZeroUsize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    fn given_prime(&self) -> Result<Option<u32>> {
        let from_file = self.prime_file.as_deref().map(secret_files::read_prime);
        Ok(self.prime.or(from_file.transpose()?))
    }
}

fn sealed_family() -> &'static Family {
    let found = Family::all().iter().find(|family| family.has_seal);
    found.expect("one family has seals")
}

fn order_help() -> String {
    let Family { squares, .. } = sealed_family();
    let (first, last) = sealed_family().orders().into_inner();
    format!("The side of the {squares}: {first} to {last}")
}

pub fn run(args: Args) -> Result<()> {
    let with_terms = || problem_with_terms(sealed_family(), args.order.context("give --order")?);
    if let Some((term, value)) = args.term.zip(args.value) {
        return terms::seal_one(&with_terms()?, term, value, &args);
    }
    if let Some((list, out)) = args.terms_file.as_ref().zip(args.out.as_ref()) {
        return terms::seal_listed(&with_terms()?, list, out, &args);
    }
    let seal = match args.order {
        Some(order) if args.join.is_empty() => match &args.draw {
            Some(path) => return draw(order, path, args.json),
            None => count_as_asked(order, &args)?,
        },
        _ => join(&args)?,
    };
    let Some(total) = args.total else {
        return report_progress(&seal, args.json);
    };
    let judgement = Judgement::of(seal, total);
    if args.json {
        terminal::print(judgement.to_json())?;
    } else {
        terminal::print(&judgement)?;
    }
    ensure!(judgement.holds, "the seal does not hold");
    Ok(())
}

/// Checks a total with a new prime.
pub fn check(order: u32, total: u128, threads: NonZeroUsize) -> Result<Judgement> {
    let mut seal = Seal::draw(order, &mut rand::rng())?;
    if is_worth_counting(&seal, total) {
        let last = seal.last_id();
        let remedy = format!(
            "This makes the same check, and can stop and go on: \
             loshu seal --order {order} --total {total} --out seal.json"
        );
        count(&mut seal, last, threads, &Saving::Nowhere(remedy))?;
    }
    Ok(Judgement::of(seal, total))
}

fn is_worth_counting(seal: &Seal, total: u128) -> bool {
    seal.order() <= QUICK_ORDER || seal.objection(total).is_none()
}

fn draw(order: u32, path: &Path, as_json: bool) -> Result<()> {
    let seal = Seal::draw(order, &mut rand::rng())?;
    secret_files::write_prime(path, seal.prime())?;
    if as_json {
        return terminal::print(json!({ "order": order, "units": seal.last_id() }));
    }
    terminal::print(format_args!(
        "A prime for order {order} is in {}. Keep it secret until the total is accepted.",
        path.display()
    ))
}

fn count_as_asked(order: u32, args: &Args) -> Result<Seal> {
    let saved = args.out.as_deref().map(secret_files::read_if_there);
    let saved = saved.transpose()?.flatten();
    let of_this_order = saved.as_ref().filter(|saved| saved.order() == order);
    let seal = match args.given_prime()?.or(of_this_order.map(Seal::prime)) {
        Some(prime) => Seal::new(order, prime)?,
        None => Seal::draw(order, &mut rand::rng())?,
    };
    if seal.has_public_prime() {
        terminal::note("A campaign uses this prime, so a false total could be made to fit it.");
    }
    let all = seal.uncounted();
    let ids = args.shard.map_or(all.clone(), |shard| shard.part_of(&all));
    let mut seal = seal.starting_at(*ids.start())?;
    if let Some((saved, path)) = saved.zip(args.out.as_deref()) {
        let (first, last) = saved.counted().into_inner();
        ensure!(
            saved.units() == seal.units() && first == *ids.start() && last <= *ids.end(),
            "{} holds another order, prime or shard, and is left as it is",
            path.display()
        );
        seal = saved;
    }
    if args
        .total
        .is_none_or(|total| is_worth_counting(&seal, total))
    {
        let held = seal.counted();
        let saving = match args.out.as_deref() {
            Some(path) => Saving::File { path, held },
            None => Saving::Nowhere("With --out FILE a seal can stop and go on.".into()),
        };
        count(&mut seal, *ids.end(), args.threads, &saving)?;
    }
    Ok(seal)
}

/// Counts on up to the ID `last`, and keeps the seal's file up to date on the way.
fn count(seal: &mut Seal, last: u32, threads: NonZeroUsize, saving: &Saving) -> Result<()> {
    let problem = &seal.problem();
    problem.self_test()?;
    let save = |seal: &Seal| match saving {
        Saving::File { path, .. } => secret_files::write(path, seal),
        _ => Ok(()),
    };
    save(seal)?;
    let counter = Counter::new(problem, problem.fast_method(), threads);
    counter.count(&(*seal.uncounted().start()..=last), saving, |_, answers| {
        seal.extend(&answers)?;
        save(seal)
    })
}

fn join(args: &Args) -> Result<Seal> {
    let parts = args.join.iter().map(|path| secret_files::read(path));
    let whole = Seal::join(parts.collect::<Result<_>>()?).context("cannot join the shards")?;
    let order = whole.order();
    ensure!(
        args.order.is_none_or(|asked| asked == order),
        "the shards are of order {order}"
    );
    if let Some(path) = &args.out {
        ensure!(
            secret_files::read_if_there(path)?.is_none_or(|there| there == whole),
            "{} holds another seal, and is left as it is",
            path.display()
        );
        secret_files::write(path, &whole)?;
    }
    Ok(whole)
}

/// Says nothing of the prime, since logs are read more widely than the seal's files.
fn report_progress(seal: &Seal, as_json: bool) -> Result<()> {
    let (order, whole) = (seal.order(), seal.residue().is_some());
    let ids = Some(seal.counted()).filter(|ids| !ids.is_empty());
    let ids = ids.map(|ids| ids.into_inner());
    if as_json {
        let (first, last) = ids.unzip();
        let progress = json!({ "order": order, "first": first, "last": last, "partial": !whole });
        return terminal::print(progress);
    }
    terminal::print(match ids {
        _ if whole => format!("Order {order}: the whole seal is counted."),
        Some((first, last)) => {
            format!("Order {order}: IDs {first}-{last} of the seal are counted.")
        }
        None => "This shard has no IDs.".into(),
    })
}

/// Takes a total as the program prints it, too: with commas between the thousands.
fn parse_total(text: &str) -> Result<u128, &'static str> {
    const EXPECTED: &str = "expected a whole number below 2^128, such as 48544 or 48,544";
    let total: u128 = text.replace(',', "").parse().map_err(|_| EXPECTED)?;
    let is_well_grouped = !text.contains(',') || text == terminal::grouped(total);
    is_well_grouped.then_some(total).ok_or(EXPECTED)
}

fn parse_value(text: &str) -> Result<i128, &'static str> {
    const EXPECTED: &str =
        "expected a whole number below 2^127 in size, such as 1344 or -1,356,608";
    let value: i128 = text.replace(',', "").parse().map_err(|_| EXPECTED)?;
    let is_well_grouped = !text.contains(',') || text == signed(value);
    is_well_grouped.then_some(value).ok_or(EXPECTED)
}
