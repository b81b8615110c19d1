//! `loshu verify`: checks result files, with no server.

mod recount;
mod report;

use std::fs::File;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use loshu_results::file::{Evidence, Writer};
use loshu_results::{Titles, term_files};
use loshu_terminal as terminal;

use self::report::{Report, Verdict};
use super::seal::Judgement;
use crate::checks::{self, Finding};
use crate::terms::TermChecker;
use crate::{family, parallel};

#[derive(clap::Args)]
pub struct Args {
    /// Result files, which are taken together; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The order that the files must be of [default: that of their rows]
    #[arg(long, value_name = "N", value_parser = family::order_parser())]
    order: Option<u32>,
    /// Count N random units again, by the plainest method that they have
    #[arg(long, value_name = "N", default_value_t = 0)]
    recount: u32,
    /// Count the total again modulo a random prime, as loshu seal does
    #[arg(long)]
    seal: bool,
    /// How many threads recount [default: all cores]
    #[arg(long, value_name = "N", default_value_t = parallel::cores(), hide_default_value = true)]
    threads: NonZeroUsize,
    /// Fail if any ID is missing
    #[arg(long)]
    complete: bool,
    /// Join the rows into this new file, unless they fail
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// List the values of the whole terms in this new file, as a server's terms.csv does, unless they fail
    #[arg(long, value_name = "FILE")]
    terms_file: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    for (flag, path) in [("--csv", &args.csv), ("--terms-file", &args.terms_file)] {
        let Some(path) = path else { continue };
        ensure!(
            !Writer::is_stdout(path),
            "the report takes standard output, so {flag} needs a file"
        );
        let name = path.display();
        ensure!(
            path.symlink_metadata().is_err(),
            "{name} exists already, and {flag} replaces no file: delete it, or give another name"
        );
    }
    ensure!(
        args.csv.is_none() || args.csv != args.terms_file,
        "--csv and --terms-file need a file each"
    );
    let mut evidence = Evidence::read(&args.files, args.order)?;
    let problem = evidence.problem.clone();
    let mut terms = TermChecker::of(&problem);
    if let Some(checker) = &mut terms {
        for term in 1..=checker.terms.count() {
            if let Err(misfit) = checker.check(term, &evidence.answers) {
                evidence.add_fault(misfit);
            }
        }
    }
    ensure!(
        terms.is_some() || args.terms_file.is_none(),
        "these files have no terms for --terms-file to list"
    );
    let mut checks = checks::of_totals(&problem, &evidence.answers)?;
    checks.extend(recount::units(&evidence, args.recount, args.threads)?);
    let seal = args.seal.then(|| recount::seal(&evidence, args.threads));
    let seal = seal.transpose()?.flatten();
    let sealed = |seal: &Judgement| Finding::new(seal.holds, format!("Seal: {}", seal.reason));
    checks.extend(seal.as_ref().map(sealed));

    let report = Report::new(&evidence, terms.as_ref(), checks);
    let failure = match report.verdict() {
        Verdict::Wrong(cause) => Some(format!("the results are wrong: {cause}")),
        Verdict::Partial if args.complete => Some("the results are not complete".into()),
        Verdict::Partial | Verdict::Complete => None,
    };
    // Before the report, so that no error can follow its good news.
    if failure.is_none() {
        if let Some(path) = &args.csv {
            Writer::create(path, &problem)?.append(evidence.answers.iter())?;
        }
        if let Some((path, checker)) = args.terms_file.as_ref().zip(terms.as_ref()) {
            let list = term_files::list_of(checker.terms, &checker.fitting);
            (File::create_new(path).and_then(|mut file| file.write_all(list.as_bytes())))
                .with_context(|| format!("cannot create {}", path.display()))?;
        }
    }
    if args.json {
        let mut json = report.to_json();
        if args.seal {
            json["seal"] = seal.map(|seal| seal.to_json()).into();
        }
        terminal::print(json)?;
    } else {
        terminal::print(&report)?;
    }
    if let Some(failure) = failure {
        bail!(failure);
    }
    if let Some(Titles { count, first }) = &evidence.titles {
        terminal::note(&format!(
            "Lines of text that were left out: {count}. The first is {first}"
        ));
    }
    Ok(())
}
