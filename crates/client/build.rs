//! Sets `LOSHU_REVISION`: a hash of the sources that decide what the client answers.
//!
//! Unlike a commit's ID, it is there in a source archive, tells a changed working tree from a clean
//! one, and asks for no rebuild that its inputs would not cause anyway.

use std::path::{Path, PathBuf};
use std::{fs, io};

use sha2::{Digest, Sha256};

const INPUTS: [&str; 3] = ["../../Cargo.lock", "../../counter-wasm/src", "src"];

fn main() -> io::Result<()> {
    let mut hash = Sha256::new();
    // A vendored copy of this crate has no workspace around it.
    for input in INPUTS.iter().map(Path::new).filter(|input| input.exists()) {
        println!("cargo::rerun-if-changed={}", input.display());
        let mut files = files_under(input)?;
        files.sort_by_key(|file| file.to_string_lossy().replace('\\', "/"));
        for file in files {
            let mut bytes = fs::read(file)?;
            // Git may add these on Windows.
            bytes.retain(|&byte| byte != b'\r');
            hash.update(bytes);
        }
    }
    let digits: String = (hash.finalize().iter().take(6).map(|it| format!("{it:02x}"))).collect();
    println!("cargo::rustc-env=LOSHU_REVISION={digits}");
    Ok(())
}

/// Leaves out what editors and file managers put beside the sources.
fn files_under(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        let name = entry?.file_name();
        if !matches!(name.as_encoded_bytes(), [b'.', ..] | [.., b'~']) {
            files.extend(files_under(&path.join(name))?);
        }
    }
    Ok(files)
}
