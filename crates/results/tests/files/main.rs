//! Result files as people leave them: re-saved, sorted, annotated and damaged.

mod cases;
mod compat;
mod properties;
mod saving;

use std::fs;
use std::ops::RangeInclusive;

use anyhow::Result;
use counter_wasm::count::{Job, Problem};
use loshu_results::file::{Evidence, Writer};
use tempfile::NamedTempFile;

type Answers = Vec<(u32, u64)>;

fn count(problem: &Problem, ids: RangeInclusive<u32>) -> Answers {
    let job = Job::new(problem, ids.clone(), problem.fast_method());
    ids.zip(job.unwrap().run(|_| {}).unwrap()).collect()
}

fn file_with(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, contents).unwrap();
    file
}

fn read(contents: impl AsRef<[u8]>) -> Result<Evidence> {
    Evidence::read(&[file_with(contents).path().into()], None)
}

/// Goes on with a file until it has all of `truth`. Returns how many rows it had, and the file.
fn resume(
    contents: impl AsRef<[u8]>,
    problem: &Problem,
    truth: &[(u32, u64)],
) -> Result<(usize, Vec<u8>)> {
    let file = file_with(&contents);
    let ids = truth[0].0..=truth[truth.len() - 1].0;
    let writer = Writer::resume(file.path(), problem, &ids);
    if writer.is_err() {
        assert_eq!(
            fs::read(&file)?,
            contents.as_ref(),
            "a refused file has changed"
        );
    }
    let (mut writer, found) = writer?;
    let found: Answers = found.iter().collect();
    assert_eq!(
        found,
        truth[..found.len()],
        "{}",
        contents.as_ref().escape_ascii()
    );
    writer.append(truth[found.len()..].iter().copied())?;
    Ok((found.len(), fs::read(&file)?))
}
