//! The client's files: versioned JSON, private, and replaced whole or not at all.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    contents: T,
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let file: Versioned<serde_json::Value> = serde_json::from_str(text)?;
    ensure!(file.version <= VERSION, "it was written by a newer loshu");
    Ok(serde_json::from_value(file.contents)?)
}

pub fn write(path: &Path, contents: &impl Serialize) -> Result<()> {
    let version = VERSION;
    let text = serde_json::to_string_pretty(&Versioned { version, contents })? + "\n";
    loshu_files::write(path, text.as_bytes())
        .with_context(|| format!("cannot write {}", path.display()))
}
