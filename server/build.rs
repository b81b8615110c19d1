//! Builds the WebAssembly module and embeds it, with `web/site`, in the binary.
//!
//! The result is `$OUT_DIR/embedded.rs`, which `src/site.rs` includes.

#[path = "build/embed.rs"]
mod embed;
#[path = "build/module.rs"]
mod module;
#[path = "build/toolchain.rs"]
mod toolchain;
#[path = "build/unfuse.rs"]
mod unfuse;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

const INPUTS: [&str; 5] = [
    "Cargo.lock",
    "Cargo.toml",
    "counter-wasm/Cargo.toml",
    "counter-wasm/src",
    "web/site",
];

fn main() {
    if let Err(error) = run() {
        println!("cargo::error={error:#}");
        std::process::exit(1);
    }
}

fn run() -> Result<()> {
    let package = path_from_cargo("CARGO_MANIFEST_DIR")?;
    let root = package
        .parent()
        .context("the package is not inside its workspace")?;
    for input in INPUTS {
        println!("cargo::rerun-if-changed={}", root.join(input).display());
    }

    let out_dir = path_from_cargo("OUT_DIR")?;
    // OUT_DIR is TARGET/PROFILE/build/PACKAGE/out. Under TARGET, one module serves every profile.
    let target_dir = out_dir.ancestors().nth(4).unwrap_or(&out_dir);
    let module_dir = module::build(root, &target_dir.join("web-module"))?;
    embed::write(&root.join("web/site"), &module_dir, &out_dir)
}

fn path_from_cargo(variable: &str) -> Result<PathBuf> {
    env::var_os(variable)
        .map(PathBuf::from)
        .with_context(|| format!("{variable} is not set"))
}
