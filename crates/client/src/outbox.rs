//! Finished results, kept on disk until their server has acknowledged them.
//!
//! An outbox is a directory with a file for each result. Sending twice is harmless, so several
//! clients can share one.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use loshu_protocol::Submission;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::home::{self, Home};
use crate::log::Log;
use crate::remote::{MOST_IN_FLIGHT, Remote};
use crate::reply::Failure;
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

impl SavedResult {
    fn read(path: &Path) -> Result<Self> {
        let read = stored::parse(&loshu_files::decode(&fs::read(path)?))?;
        let file = Some(path.into());
        Ok(Self { file, ..read })
    }

    pub fn save_in(&mut self, outbox: &Path) -> Result<()> {
        // The lease's ID comes from the server, so it is hashed before it names a file.
        let hash = Sha256::digest(format!("{} {}", self.server, self.lease));
        let file = outbox.join(hex::encode(&hash[..12]) + ".json");
        stored::write(&file, self)?;
        self.file = Some(file);
        Ok(())
    }

    /// Renames the file, so that it is not sent again. Returns a sentence on where it is.
    fn set_aside(&self) -> Option<String> {
        let file = self.file.as_ref()?;
        let aside = file.with_extension("refused");
        let kept = fs::rename(file, &aside).map_or(file, |()| &aside);
        Some(format!(" It is kept in {}.", kept.display()))
    }
}

#[derive(Default)]
pub struct Outbox {
    unsent: VecDeque<SavedResult>,
    /// Results that wait for the database that knows their token.
    held: Vec<SavedResult>,
}

impl Outbox {
    pub fn is_idle(&self) -> bool {
        self.unsent.is_empty()
    }

    pub fn add(&mut self, result: SavedResult) {
        if self.unsent.iter().all(|other| other.lease != result.lease) {
            self.unsent.push_back(result);
        }
    }

    /// Takes up all that waits for this server, which has just accepted `token`.
    pub fn load(&mut self, home: &Home, remote: &Remote, token: &str, log: &Log) {
        self.unsent.extend(self.held.drain(..));
        let folders = home.readable().map(|file| home::outbox_of(file));
        let entries = folders.flat_map(fs::read_dir).flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            if path.extension().is_none_or(|it| it != "json") {
                continue;
            }
            let is_here = |server: &str| server.parse().is_ok_and(|at| remote.is_at(&at));
            match SavedResult::read(&path)
                .with_context(|| format!("cannot read {}", path.display()))
            {
                Ok(result) if result.token == token || is_here(&result.server) => self.add(result),
                // If it is gone, another client has just sent it.
                Err(error) if path.exists() => {
                    log.say(&format!("Passing over an unsent result: {error:#}"))
                }
                _ => {}
            }
        }
    }

    /// Sends some results. It also fails if the server turns out not to know `token`, the one in use.
    pub fn deliver(
        &mut self,
        remote: &mut Remote,
        token: Option<&str>,
        log: &Log,
    ) -> Result<(), Failure> {
        let size = self.unsent.len().min(MOST_IN_FLIGHT);
        let some: Vec<_> = self.unsent.drain(..size).collect();
        let replies = remote.at_once(&some, Remote::submit);
        let mut outcome = Ok(());
        for (result, reply) in some.into_iter().zip(replies) {
            let label = &result.label;
            match reply {
                Ok(standing) => {
                    // If this fails, the result is merely sent again some day.
                    _ = result.file.as_ref().map(fs::remove_file);
                    log.say(&format!("Sent {label}: {standing}."));
                }
                Err(failure) if failure.is_unknown_token() => {
                    log.say(&format!("Keeping {label} for the database that leased it."));
                    if token == Some(&result.token) {
                        outcome = Err(failure);
                    }
                    self.held.push(result);
                }
                Err(cause @ Failure::Refused(_)) => {
                    let kept = result.set_aside().unwrap_or_default();
                    log.say(&format!("The server refused {label} ({cause}).{kept}"));
                }
                Err(failure) => {
                    self.unsent.push_back(result);
                    outcome = outcome.and(Err(failure));
                }
            }
        }
        outcome
    }

    /// Says what becomes of the results that are left when the client ends.
    pub fn report_unsent(&self, log: &Log) {
        let left = self.unsent.iter().chain(&self.held);
        let folders: BTreeSet<_> = left.map(|result| result.file.as_ref()?.parent()).collect();
        for folder in folders {
            log.say(&match folder.map(Path::display) {
                Some(folder) => format!("Unsent results wait in {folder} for the next start."),
                None => "Results that could be neither saved nor sent are lost.".into(),
            });
        }
    }
}
