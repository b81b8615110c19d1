//! Finds a cargo that can build for WebAssembly.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

pub const TARGET: &str = "wasm32-unknown-unknown";

const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_LINKER: &str = "wasm-ld-22";

/// A `cargo rustc` command for [`TARGET`].
pub fn cargo_rustc() -> Result<Command> {
    with_installed_target().or_else(debian).context(
        "no Rust toolchain here builds for WebAssembly: \
         run `scripts/setup`, or `rustup target add wasm32-unknown-unknown`",
    )
}

/// The toolchain of the outer build, if it has the target's standard library.
fn with_installed_target() -> Option<Command> {
    let rustc = PathBuf::from(env::var_os("RUSTC")?);
    let cargo = PathBuf::from(env::var_os("CARGO")?);
    let library = sysroot(&rustc)?.join("lib/rustlib").join(TARGET);
    library.is_dir().then(|| nested(&cargo, &rustc))
}

/// Debian's toolchain, which compiles the standard library from its source.
fn debian() -> Option<Command> {
    let (cargo, rustc) = (Path::new(DEBIAN_CARGO), Path::new(DEBIAN_RUSTC));
    let source = sysroot(rustc)?.join("lib/rustlib/src/rust/library");
    let has_linker = Command::new(DEBIAN_LINKER)
        .arg("--version")
        .output()
        .is_ok();
    if !(cargo.is_file() && source.is_dir() && has_linker) {
        return None;
    }
    let mut command = nested(cargo, rustc);
    command
        .arg("-Zbuild-std=std,panic_abort")
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", DEBIAN_LINKER);
    Some(command)
}

fn sysroot(rustc: &Path) -> Option<PathBuf> {
    let output = Command::new(rustc)
        .args(["--print", "sysroot"])
        .output()
        .ok()?;
    let path = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| PathBuf::from(path.trim()))
}

/// A cargo that inherits neither the outer build's flags nor clippy's wrapper.
fn nested(cargo: &Path, rustc: &Path) -> Command {
    let mut command = Command::new(cargo);
    command
        .args(["rustc", "--target", TARGET])
        .env("CARGO", cargo)
        .env("RUSTC", rustc)
        .env(
            "CARGO_ENCODED_RUSTFLAGS",
            "-Ctarget-feature=+simd128,+relaxed-simd",
        )
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("RUSTC_WRAPPER");
    command
}
