//! Finished results, kept on disk until their server has acknowledged them.
//!
//! An outbox is a directory with a file for each result. Sending twice is harmless, so several
//! clients can share one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use loshu_protocol::Submission;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::backoff::Backoff;
use crate::feedback::Feedback;
use crate::home::{self, Home};
use crate::log::Log;
use crate::remote::{MOST_IN_FLIGHT, Remote};
use crate::reply::Failure;
use crate::server_url::ServerUrl;
use crate::stored;
use crate::worker::Shared;

/// After this many failures a result is *stuck*: it is tried ever more rarely, and work goes on.
const STUCK_AFTER: u32 = 3;
const LONGEST_RETRY: Duration = Duration::from_secs(600);
/// With this many stuck, more work is probably wasted, and is taken only once in [`LONGEST_RETRY`].
const BACKLOG: usize = 100;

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
    #[serde(skip)]
    pub retries: Backoff,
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

    fn is_stuck(&self) -> bool {
        self.retries.failures >= STUCK_AFTER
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
    unsent: Vec<SavedResult>,
    /// Results that wait for the database that knows their token.
    held: Vec<SavedResult>,
    /// Set by taking work in a backlog, and cleared by any delivery.
    no_work_until: Option<Instant>,
}

impl Outbox {
    pub fn unsent(&self) -> usize {
        self.unsent.len()
    }

    pub fn has_due(&self) -> bool {
        self.unsent.iter().any(|it| it.retries.is_over())
    }

    pub fn has_only_stuck(&self) -> bool {
        self.unsent.iter().all(SavedResult::is_stuck)
    }

    /// Results must not pile up where only they fail to get through.
    pub fn holds_up_work(&self) -> bool {
        let has_just_failed = |it: &SavedResult| it.retries.failures > 0 && !it.is_stuck();
        self.unsent.iter().any(has_just_failed) || self.no_work_until > Some(Instant::now())
    }

    pub fn note_new_work(&mut self) {
        let stuck = self.unsent.iter().filter(|it| it.is_stuck()).count();
        self.no_work_until = (stuck >= BACKLOG).then(|| Instant::now() + LONGEST_RETRY);
    }

    pub fn deadlines(&self) -> impl Iterator<Item = Instant> {
        self.unsent
            .iter()
            .filter_map(|it| it.retries.until())
            .chain(self.no_work_until)
    }

    pub fn retry_now(&mut self) {
        self.unsent.iter_mut().for_each(|it| it.retries.cut_short());
    }

    pub fn add(&mut self, result: SavedResult) {
        if self.unsent.iter().all(|other| other.lease != result.lease) {
            self.unsent.push(result);
        }
    }

    /// Takes up all that waits for this server, which has just accepted `token`.
    pub fn load(&mut self, home: &Home, remote: &Remote, token: &str, log: &Log) {
        self.unsent.append(&mut self.held);
        let folders = home.readable().map(|file| home::outbox_of(file));
        let folders = folders.inspect(|folder| loshu_files::remove_abandoned_drafts(folder));
        let entries = folders.flat_map(fs::read_dir).flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            if path.extension().is_none_or(|it| it != "json") {
                continue;
            }
            let is_here =
                |server: &str| ServerUrl::stored(server).is_some_and(|at| remote.is_at(&at));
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

    /// Sends some of the results that are due. It fails if other requests should wait too, or if the
    /// server turns out not to know `token`, the one in use.
    pub fn deliver(
        &mut self,
        remote: &mut Remote,
        token: Option<&str>,
        feedback: &mut Feedback,
        shared: &Shared,
    ) -> Result<(), Failure> {
        self.unsent.sort_by_key(|it| it.retries.failures);
        let due = self.unsent.extract_if(.., |it| it.retries.is_over());
        let some: Vec<_> = due.take(MOST_IN_FLIGHT).collect();
        let replies = remote.at_once(&some, Remote::submit);
        let (log, mut outcome) = (&shared.log, Ok(()));
        for (mut result, reply) in some.into_iter().zip(replies) {
            let (label, is_in_use) = (&result.label, token == Some(&result.token));
            match reply {
                Ok((standing, receipt)) => {
                    // If this fails, the result is merely sent again some day.
                    _ = result.file.as_ref().map(fs::remove_file);
                    log.info(&format!("Sent {label}: {standing}."));
                    self.no_work_until = None;
                    if is_in_use {
                        feedback.take_receipt(receipt, shared);
                    }
                }
                Err(failure) if failure.is_unknown_token() => {
                    log.say(&format!("Keeping {label} for the database that leased it."));
                    if is_in_use {
                        outcome = Err(failure);
                    }
                    self.held.push(result);
                }
                Err(cause @ Failure::Refused(_)) => {
                    let kept = result.set_aside().unwrap_or_default();
                    log.say(&format!("The server refused {label} ({cause}).{kept}"));
                }
                Err(failure) => {
                    let asked = failure.retry_after();
                    result.retries.pause_up_to(LONGEST_RETRY, asked);
                    if result.retries.failures == STUCK_AFTER {
                        log.say(&format!("Keeping {label} to try again later: {failure}"));
                    } else if !result.is_stuck() && asked.is_some() {
                        outcome = outcome.and(Err(failure));
                    } else if !result.is_stuck() {
                        log.say(&format!("Waiting for {}: {failure}", remote.url()));
                    }
                    // The disk may have room by now.
                    if result.file.is_none() {
                        _ = result.save_in(&shared.outbox);
                    }
                    self.unsent.push(result);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{backoff, table};

    fn outbox_with(results: u64, failures: u32) -> Outbox {
        let mut outbox = Outbox::default();
        for lease in 0..results {
            let text = format!(
                r#"{{"server": "", "token": "", "lease": "{lease}", "label": "", "result": {{"counts": []}}}}"#
            );
            let mut result: SavedResult = serde_json::from_str(&text).unwrap();
            result.retries.failures = failures;
            outbox.add(result);
        }
        outbox
    }

    #[test]
    fn a_failing_result_is_retried_as_the_table_says() {
        for case in table("result_retries")["cases"].as_array().unwrap() {
            let failures = case["failures"].as_u64().unwrap() as u32;
            let wait = |jitter| backoff::delay(failures, LONGEST_RETRY, None, jitter).as_secs_f64();
            assert!(
                wait(0.0) == case["wait"][0] && wait(1.0) == case["wait"][1],
                "{case}"
            );
            assert_eq!(
                outbox_with(1, failures).holds_up_work(),
                case["holds_up_work"],
                "{case}"
            );
        }
    }

    #[test]
    fn a_backlog_slows_the_work_as_the_table_says() {
        let backlog = table("backlog");
        let results = backlog["results"].as_u64().unwrap();
        for stuck in [results - 1, results] {
            let mut outbox = outbox_with(stuck, STUCK_AFTER);
            assert!(!outbox.holds_up_work());
            outbox.note_new_work();
            assert_eq!(outbox.holds_up_work(), stuck == results);
        }
        assert_eq!(LONGEST_RETRY.as_secs(), backlog["seconds"]);
    }
}
