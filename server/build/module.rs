//! Compiles `counter-wasm` for the browser and writes its JavaScript glue.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use wasm_bindgen_cli_support::Bindgen;

use crate::{toolchain, unfuse};

const PROFILE: &str = "browser";

/// Returns the folder that holds `counter.js` and its two modules: `counter_bg.wasm`, and
/// `counter_relaxed.wasm` for browsers with relaxed SIMD.
///
/// `work_dir` must not be the outer build's target directory, whose lock is taken.
pub fn build(root: &Path, work_dir: &Path) -> Result<PathBuf> {
    fs::create_dir_all(work_dir)?;
    // A debug and a release build can arrive here at the same time.
    let lock = fs::File::create(work_dir.join("build.lock"))?;
    lock.lock()?;

    let module = compile(root, work_dir)?;
    let glue_dir = work_dir.join("glue");
    let stamp = work_dir.join("glue.stamp");
    let compiled_at = format!("{:?}", fs::metadata(&module)?.modified()?);
    if !fs::read_to_string(&stamp).is_ok_and(|bound_at| bound_at == compiled_at) {
        bind(&module, &glue_dir).context("cannot write the module's JavaScript glue")?;
        fs::write(&stamp, compiled_at)?;
    }
    Ok(glue_dir)
}

fn compile(root: &Path, work_dir: &Path) -> Result<PathBuf> {
    let status = toolchain::cargo_rustc()?
        .current_dir(root)
        .args([
            "--package",
            "counter-wasm",
            "--lib",
            "--features",
            "browser",
        ])
        .args(["--crate-type", "cdylib", "--profile", PROFILE, "--locked"])
        .env("CARGO_TARGET_DIR", work_dir)
        .env("CARGO_BUILD_BUILD_DIR", work_dir)
        .stdout(Stdio::null())
        .status()
        .context("cannot run cargo for the WebAssembly module")?;
    ensure!(
        status.success(),
        "the WebAssembly module did not compile; if a tool is missing, run `scripts/setup`"
    );
    let output_dir = work_dir.join(toolchain::TARGET).join(PROFILE);
    Ok(output_dir.join("counter_wasm.wasm"))
}

fn bind(module: &Path, glue_dir: &Path) -> Result<()> {
    let mut output = Bindgen::new()
        .input_path(module)
        .out_name("counter")
        .web(true)?
        .typescript(false)
        .omit_default_module_path(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate_output()?;
    output.emit(glue_dir)?;
    fs::rename(
        glue_dir.join("counter_bg.wasm"),
        glue_dir.join("counter_relaxed.wasm"),
    )?;
    unfuse::multiply_adds(output.wasm_mut());
    output.emit(glue_dir)
}
