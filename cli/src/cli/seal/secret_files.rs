//! The files of a seal that is counted in shards. Each holds the prime, so only its owner may read it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use counter_wasm::seal::Seal;
use loshu_files::Draft;
use serde_json::Value;

/// A seal takes a hundred bytes.
const MOST_BYTES: u64 = 4096;

pub fn read_prime(path: &Path) -> Result<u32> {
    let prime = read_text(path).and_then(|text| {
        // The message quotes nothing, since the file may hold the prime.
        let prime = text.parse().ok();
        prime.context("it must hold one number of 8 digits, and nothing else")
    });
    prime.with_context(|| format!("cannot read a prime from {}", path.display()))
}

/// Never replaces a file, since shards may have been counted with the prime in it.
pub fn write_prime(path: &Path, prime: u32) -> Result<()> {
    let written =
        Draft::with_contents(path, format!("{prime}\n").as_bytes()).and_then(Draft::create);
    written.with_context(|| format!("cannot create {}", path.display()))
}

pub fn read(path: &Path) -> Result<Seal> {
    let seal = read_text(path).and_then(|text| parse(&text));
    seal.with_context(|| format!("cannot read a seal from {}", path.display()))
}

/// A message names the field that is wrong, and quotes nothing, since that may be the prime.
fn parse(text: &str) -> Result<Seal> {
    let Ok(object @ Value::Object(_)) = serde_json::from_str(text) else {
        bail!("it is not one whole JSON object, as loshu seal --out writes it");
    };
    for name in ["order", "prime", "first", "last", "share"] {
        let field = (object.get(name)).with_context(|| format!("it has no {name:?}"))?;
        ensure!(
            field.as_u64().is_some_and(|it| u32::try_from(it).is_ok()),
            "its {name:?} must be a whole number of up to 8 digits, with no decimal point and no quotes"
        );
    }
    Ok(serde_json::from_value(object)?)
}

pub fn read_if_there(path: &Path) -> Result<Option<Seal>> {
    path.exists().then(|| read(path)).transpose()
}

/// Replaces the file at a stroke, so that an interruption leaves the old seal or the new one.
pub fn write(path: &Path, seal: &Seal) -> Result<()> {
    loshu_files::write(path, (serde_json::to_string(seal)? + "\n").as_bytes())
        .with_context(|| format!("cannot write {}", path.display()))
}

fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    ensure!((bytes.len() as u64) < MOST_BYTES, "it is far too long");
    Ok(loshu_files::decode(&bytes))
}
