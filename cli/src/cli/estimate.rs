//! `loshu estimate`: a Monte Carlo estimate with its standard error.

use std::num::NonZeroUsize;

use anyhow::Result;
use counter_wasm::count::Problem;
use counter_wasm::estimate::Estimate;
use loshu_terminal::{self as terminal, grouped};
use serde_json::json;

use crate::family::{self, Family};
use crate::parallel;

/// The samples are drawn in a fixed number of parts, so the threads do not change the outcome.
const PARTS: u32 = 100;

#[derive(clap::Args)]
pub struct Args {
    #[arg(long, value_name = "N", value_parser = family::order_parser(), help = family::order_help())]
    order: u32,
    #[command(flatten)]
    family: Family,
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10_000..), help = samples_help())]
    samples: Option<u32>,
    /// The same seed and samples give the same estimate
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", default_value_t = parallel::cores(), hide_default_value = true)]
    threads: NonZeroUsize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn samples_help() -> String {
    let defaults = family::for_each(|family| family.estimate_samples.to_string());
    format!(
        "How many samples to draw; four times as many halve the standard error [default: {defaults}]"
    )
}

pub fn run(args: Args) -> Result<()> {
    let family = &args.family.name;
    let problem = Problem::find(family, args.order, None)?;
    let samples_per_part = args.samples.unwrap_or(problem.family().estimate_samples) / PARTS;
    let seeds = (0..PARTS).map(|part| u64::from(args.seed) << 32 | u64::from(part));
    let bar = terminal::progress_bar(format!("Sampling order {}", args.order), PARTS.into());
    let mut parts = Vec::new();
    let draw = |seed| Ok(problem.estimate(samples_per_part, seed)?);
    parallel::in_order(seeds.collect(), args.threads, draw, |part| {
        parts.push(part);
        bar.inc(1);
        Ok(())
    })?;
    drop(bar);

    let Estimate { value, sigma } = Estimate::mean_of(&parts);
    let (order, samples) = (args.order, samples_per_part * PARTS);
    if args.json {
        return terminal::print(family::named_in(
            family,
            json!({
                "order": order, "estimate": value, "sigma": sigma, "samples": samples, "seed": args.seed,
            }),
        ));
    }
    terminal::print(format_args!(
        "{}: about {}, up to rotation and reflection (one sigma, {} samples)",
        family::heading(family, order),
        with_error(value, sigma),
        grouped(samples),
    ))
}

/// Writes a value to the second digit of its error, as in `(1.1251 ± 0.0045)e18`.
pub(super) fn with_error(value: f64, sigma: f64) -> String {
    if sigma == 0.0 {
        return format!("{value} ± 0");
    }
    let exponent = if value < 1e6 { 0 } else { value.log10() as i32 };
    let [value, sigma] = [value, sigma].map(|figure| figure / 10f64.powi(exponent));
    let decimals = (1.0 - sigma.log10().floor()).max(0.0) as usize;
    let figures = format!("{value:.decimals$} ± {sigma:.decimals$}");
    if exponent == 0 {
        figures
    } else {
        format!("({figures})e{exponent}")
    }
}

#[cfg(test)]
mod tests {
    use super::with_error;

    #[test]
    fn the_error_decides_the_digits() {
        assert_eq!(with_error(1.23456e18, 4.51e15), "(1.2346 ± 0.0045)e18");
        assert_eq!(with_error(47.987, 0.123), "47.99 ± 0.12");
        assert_eq!(with_error(48_500.4, 130.2), "48500 ± 130");
        assert_eq!(with_error(0.0, 0.0), "0 ± 0");
    }
}
