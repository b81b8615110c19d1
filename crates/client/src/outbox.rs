//! Finished results, kept on disk until their server has acknowledged them.
//!
//! An outbox is a directory with a file for each result. Sending twice is harmless, so several
//! clients can share one.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use loshu_protocol::Submission;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::stored;

/// A result with all that is needed to send it.
#[derive(Deserialize, Serialize)]
pub struct SavedResult {
    pub server: String,
    /// The token that took the lease, which may no longer be the identity's.
    pub token: String,
    pub lease: String,
    /// Which batch it is, for people.
    pub label: String,
    pub result: Submission,
    /// None while it is in memory only.
    #[serde(skip)]
    pub file: Option<PathBuf>,
}

/// What is in an outbox, each as a result, or as the reason why it cannot be read.
pub fn load(outbox: &Path) -> impl Iterator<Item = Result<SavedResult>> + use<> {
    let read = |path: &Path| -> Result<SavedResult> {
        Ok(SavedResult {
            file: Some(path.into()),
            ..stored::parse(&loshu_files::decode(&fs::read(path)?))?
        })
    };
    let entries = fs::read_dir(outbox).into_iter().flatten().flatten();
    entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|it| it == "json"))
        .filter_map(move |path| {
            let result = read(&path).with_context(|| format!("cannot read {}", path.display()));
            // Another client may have sent it just now.
            (result.is_ok() || path.exists()).then_some(result)
        })
}

impl SavedResult {
    pub fn save_in(&mut self, outbox: &Path) -> Result<()> {
        // The lease's ID comes from the server, so it is hashed before it names a file.
        let hash = Sha256::digest(format!("{} {}", self.server, self.lease));
        let file = outbox.join(hex::encode(&hash[..12]) + ".json");
        stored::write(&file, self)?;
        self.file = Some(file);
        Ok(())
    }

    /// Forgets an acknowledged result. If that fails, it is merely sent again some day.
    pub fn remove(&self) {
        _ = self.file.as_ref().map(fs::remove_file);
    }

    /// Keeps a result that the server will never take, under a name that is not sent again.
    /// Returns where it now is.
    pub fn set_aside(&self) -> Option<PathBuf> {
        let file = self.file.as_ref()?;
        let aside = file.with_extension("refused");
        Some(fs::rename(file, &aside).map_or(file.clone(), |()| aside))
    }
}
