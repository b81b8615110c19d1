//! Seals of terms: one that the user names, or those that a server lists.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use counter_wasm::count::{Job, Problem, Terms};
use loshu_results::ids;
use loshu_results::term_files::{self, SEALS_HEADER, TermSeal};
use loshu_terminal as terminal;
use serde_json::json;

use super::{Args, judgement};
use crate::counting::Counter;
use crate::progress::Progress;
use crate::saving::Saving;
use crate::{parallel, terms};

fn terms_of(problem: &Problem) -> &dyn Terms {
    problem.terms().expect("it was chosen for its terms")
}

/// `--term T --value X`.
pub fn seal_one(problem: &Problem, term: u32, value: i128, args: &Args) -> Result<()> {
    let (order, its) = (problem.order(), terms_of(problem));
    terms::ids_of(its, term..=term)?;
    let prime = (args.given_prime()?).unwrap_or_else(|| its.draw_prime(&mut rand::rng()));
    let (units, ids) = its.seal(term, prime)?;
    problem.self_test()?;
    let counter = Counter::new(&units, units.fast_method(), args.threads);
    let answers = counter.answers(&ids, "The seal of one term takes minutes at most.")?;
    let seal = TermSeal::new(term, value, prime, &answers);
    let (claimed, counted, shown) = (seal.claimed(), seal.residue, terms::signed(value));
    terminal::print(if args.json {
        let json = json!({
            "order": order, "term": term, "value": value.to_string(),
            "prime": prime, "residue": counted, "holds": seal.holds(),
        });
        json.to_string()
    } else {
        let outcome = judgement::verb(seal.holds());
        let reason = judgement::comparison("value", prime, claimed, counted);
        format!("Order {order}, term {term}: the seal {outcome} for {shown}: {reason}.")
    })?;
    ensure!(seal.holds(), "the seal does not hold");
    Ok(())
}

/// `--terms-file LIST --out FILE`. A shard is a range of all the order's terms, listed or not, so
/// a newer list moves no term to another shard.
pub fn seal_listed(problem: &Problem, list: &Path, out: &Path, args: &Args) -> Result<()> {
    let read = || term_files::read_terms(File::open(list)?, problem);
    let listed = read().with_context(|| format!("cannot read terms from {}", list.display()))?;
    let all = 1..=terms_of(problem).count();
    let shard = args.shard.map_or(all.clone(), |shard| shard.part_of(&all));
    let unsealed = listed
        .iter()
        .filter(|row| shard.contains(&row.term) && !row.is_sealed);
    let mut wanted: Vec<_> = unsealed
        .filter_map(|row| Some((row.term, row.value?)))
        .collect();
    wanted.sort_unstable();
    wanted.dedup();

    problem.self_test()?;
    let name = out.display();
    let (mut file, saved) = open_seals(out, problem)
        .with_context(|| format!("cannot go on with {name}, which is left as it is"))?;
    let entry = |seal: &TermSeal| ((seal.term, seal.value), seal.holds());
    let mut holds: HashMap<_, _> = saved.iter().map(entry).collect();
    let missing = wanted.iter().filter(|claim| !holds.contains_key(*claim));
    let missing: Vec<_> = missing.copied().collect();
    let new = missing.len();
    count(problem, missing, out, args, |seal| {
        holds.extend([entry(&seal)]);
        let written = file.write_all(format!("{seal}\n").as_bytes());
        (written.and_then(|()| file.sync_data())).with_context(|| format!("cannot write to {name}"))
    })?;

    let broken = wanted.iter().filter(|claim| !holds[*claim]);
    let broken: Vec<_> = broken.map(|&(term, _)| term).collect();
    let (order, seals) = (problem.order(), wanted.len());
    terminal::print(if args.json {
        json!({ "order": order, "seals": seals, "new": new, "broken": broken }).to_string()
    } else if seals == 0 {
        format!("Order {order}: no listed term here has a value that waits for a seal.")
    } else {
        let broken = broken.len();
        format!(
            "Order {order}: terms with a seal in {name}: {seals} (new: {new}, broken: {broken})."
        )
    })?;
    let named: Vec<_> = broken.iter().map(|term| format!("term {term}")).collect();
    ensure!(
        named.is_empty(),
        "the seal does not hold for {}. Hand the server {name} all the same",
        named.join(", ")
    );
    Ok(())
}

/// Seals each term for its value, one on each thread, and hands the seals to `save` in order.
fn count(
    problem: &Problem,
    claims: Vec<(u32, i128)>,
    out: &Path,
    args: &Args,
    mut save: impl FnMut(TermSeal) -> Result<()>,
) -> Result<()> {
    let draw = || terms_of(problem).draw_prime(&mut rand::rng());
    let any_prime = draw();
    let mut units = 0;
    for &(term, _) in &claims {
        units += ids::length(&terms_of(problem).seal(term, any_prime)?.1);
    }
    let label = format!("Sealing terms of order {}", problem.order());
    let counter = Counter::new(problem, problem.fast_method(), args.threads);
    let threads = counter.threads_for(claims.len())?;
    Progress::show(label, &Saving::Seals(out), units, |progress| {
        let seal = |(term, value)| {
            let prime = draw();
            let (units, ids) = terms_of(problem).seal(term, prime)?;
            let job = Job::new(&units, ids.clone(), units.fast_method())?;
            let answers = progress.run(job, ids::length(&ids))?;
            Ok((TermSeal::new(term, value, prime, &answers), answers.len()))
        };
        parallel::in_order(claims, threads, seal, |(seal, units)| {
            progress.save(units as u32, || save(seal))
        })
    })
}

/// Opens a file of seals at its end, without a last row that was cut short.
fn open_seals(path: &Path, problem: &Problem) -> Result<(File, Vec<TermSeal>)> {
    let mut options = File::options();
    let mut file = (options.read(true).write(true).create(true).truncate(false)).open(path)?;
    ensure!(file.metadata()?.is_file(), "it is not a regular file");
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another seal is writing to it");
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    // A power cut can leave zero bytes at the end.
    while bytes.pop_if(|byte| *byte == 0).is_some() {}
    ensure!(!bytes.contains(&0), "it is not text in UTF-8");
    let is_line_end = |byte: &u8| b"\r\n".contains(byte);
    let whole = bytes.iter().rposition(is_line_end).map_or(0, |end| end + 1);
    let read = |length| term_files::read_seals(&bytes[..length], problem);
    let is_numeric = |byte| b"0123456789,-".contains(byte);
    let (seals, kept) = match read(bytes.len()) {
        Ok(seals) => (seals, bytes.len()),
        Err(_) if whole == 0 && SEALS_HEADER.as_bytes().starts_with(&bytes) => (Vec::new(), 0),
        Err(_) if bytes[whole..].iter().all(is_numeric) => (read(whole)?, whole),
        Err(error) => return Err(error),
    };
    file.set_len(kept as u64)?;
    file.seek(SeekFrom::End(0))?;
    if kept > whole {
        writeln!(file)?;
    }
    // If a spreadsheet has changed the columns, the new rows need a header of their own.
    let mut lines = bytes[..kept].split(is_line_end);
    let last_header = lines.rfind(|line| line.iter().any(u8::is_ascii_alphabetic));
    if last_header != Some(SEALS_HEADER.as_bytes()) {
        writeln!(file, "{SEALS_HEADER}")?;
    }
    Ok((file, seals))
}
