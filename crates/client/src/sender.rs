//! Gets finished results to the server, in this run or a later one.

use std::collections::{BTreeSet, VecDeque};

use crate::home::{self, Home};
use crate::log::Log;
use crate::outbox::{self, SavedResult};
use crate::remote::{MOST_IN_FLIGHT, Remote};
use crate::reply::Failure;
use crate::server_url::ServerUrl;

#[derive(Default)]
pub struct Sender {
    due: VecDeque<SavedResult>,
    /// Results that wait for the database that knows their token.
    held: Vec<SavedResult>,
    /// The last try failed, so the next is of a single result.
    is_failing: bool,
}

impl Sender {
    pub fn is_idle(&self) -> bool {
        self.due.is_empty()
    }

    pub fn add(&mut self, result: SavedResult) {
        if self.due.iter().all(|other| other.lease != result.lease) {
            self.due.push_back(result);
        }
    }

    /// Takes up all that waits for this server, which has just accepted `token`.
    pub fn collect(&mut self, home: &Home, remote: &Remote, token: &str, log: &Log) {
        self.due.extend(self.held.drain(..));
        let is_for_this_server = |result: &SavedResult| {
            result.token == token
                || result
                    .server
                    .parse()
                    .is_ok_and(|at: ServerUrl| remote.is_at(&at))
        };
        for result in home
            .readable()
            .flat_map(|file| outbox::load(&home::outbox_of(file)))
        {
            match result {
                Ok(result) if is_for_this_server(&result) => self.add(result),
                Ok(_) => {}
                Err(error) => log.say(&format!("Passing over an unsent result: {error:#}")),
            }
        }
    }

    /// Sends some of what is due. It also fails if the server turns out not to know `token`, the
    /// one in use.
    pub fn deliver(
        &mut self,
        remote: &mut Remote,
        token: Option<&str>,
        log: &Log,
    ) -> Result<(), Failure> {
        let size = self
            .due
            .len()
            .min(if self.is_failing { 1 } else { MOST_IN_FLIGHT });
        let some: Vec<_> = self.due.drain(..size).collect();
        let replies = remote.at_once(&some, Remote::submit);
        let mut outcome = Ok(());
        for (result, reply) in some.into_iter().zip(replies) {
            let label = &result.label;
            match reply {
                Ok(standing) => {
                    result.remove();
                    log.say(&format!("Sent {label}: {standing}."));
                }
                Err(failure) if failure.is_unknown_token() => {
                    log.say(&format!("Keeping {label} for the database that leased it."));
                    let is_in_use = token == Some(&result.token);
                    self.held.push(result);
                    if is_in_use {
                        outcome = Err(failure);
                    }
                }
                Err(Failure::Refused(refusal)) => {
                    let kept = result
                        .set_aside()
                        .map(|it| format!(" It is kept in {}.", it.display()));
                    let (cause, kept) = (refusal.message, kept.unwrap_or_default());
                    log.say(&format!("The server refused {label} ({cause}).{kept}"));
                }
                Err(failure) => {
                    self.due.push_back(result);
                    outcome = outcome.and(Err(failure));
                }
            }
        }
        self.is_failing = outcome.is_err();
        outcome
    }

    /// Says what becomes of the results that are left at the end of a run.
    pub fn report_unsent(&self, log: &Log) {
        let left = self.due.iter().chain(&self.held);
        let places: BTreeSet<_> = left.map(|result| result.file.as_ref()?.parent()).collect();
        for place in places {
            log.say(&match place {
                Some(it) => format!(
                    "Unsent results wait in {} for the next start.",
                    it.display()
                ),
                None => "Results that could be neither saved nor sent are lost.".into(),
            });
        }
    }
}
