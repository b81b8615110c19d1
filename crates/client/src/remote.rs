//! The server, as the client sees it: one method for each request of the protocol.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use loshu_protocol::{
    DATABASE_HEADER, Identity, Lease, Me, ProfileChange, REASON_HEADER, Renewal, RunRequest, SignUp,
};
use reqwest::{Method, StatusCode};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::build_name;
use crate::campaigns::Campaign;
use crate::connection::Connection;
use crate::feedback::Feedback;
use crate::outbox::SavedResult;
use crate::reply::{Failure, Reply};
use crate::server_url::ServerUrl;

const REQUEST_STACK_BYTES: usize = 512 << 10;
const MOST_REDIRECTS: usize = 5;
/// The most requests that are under way at once.
pub const MOST_IN_FLIGHT: usize = 16;
const NO_BODY: Option<&()> = None;

type Result<T, E = Failure> = std::result::Result<T, E>;

pub enum Offer {
    /// Leases on consecutive batches.
    Run(Vec<Lease>),
    Nothing {
        reason: String,
        retry_after: Option<Duration>,
    },
}

#[derive(Clone)]
pub struct Remote {
    connection: Connection,
    /// The addresses that have redirected to the present one.
    earlier_urls: Vec<ServerUrl>,
    pem_file: Option<PathBuf>,
    database: Option<String>,
}

impl Remote {
    /// With a file of certificates, HTTPS trusts those and no others.
    pub fn new(url: ServerUrl, pem_file: Option<PathBuf>) -> anyhow::Result<Self> {
        Ok(Self {
            connection: Connection::new(url, &pem_file)?,
            earlier_urls: Vec::new(),
            pem_file,
            database: None,
        })
    }

    pub(crate) fn url(&self) -> &ServerUrl {
        &self.connection.url
    }

    /// Whether `url` is this server's address, or has redirected to it.
    pub(crate) fn is_at(&self, url: &ServerUrl) -> bool {
        url == self.url() || self.earlier_urls.contains(url)
    }

    /// The ID of the database behind the server's last answer. Servers of version 0.1 give none.
    pub(crate) fn database(&self) -> Option<String> {
        self.database.clone()
    }

    /// With a token, the answer comes from no cache.
    pub(crate) fn campaigns(&mut self, token: Option<&str>) -> Result<Vec<Campaign>> {
        self.call(Method::GET, "campaigns", token, NO_BODY)?.parse()
    }

    /// Is refused with `conflict` if the volunteer that it `replaces` has erased itself.
    pub(crate) fn sign_up(&mut self, profile: &SignUp, replaces: Option<i64>) -> Result<Identity> {
        let query = replaces.map(|id| format!("?replaces={id}"));
        let route = format!("volunteers{}", query.unwrap_or_default());
        self.call(Method::POST, &route, None, Some(profile))?
            .parse()
    }

    pub(crate) fn change_profile(&mut self, token: &str, profile: &SignUp) -> Result<Me> {
        let SignUp { name, team } = profile.clone();
        let change = ProfileChange {
            name: name.map(Some),
            team: team.map(Some),
        };
        self.call(Method::PATCH, "volunteers/me", Some(token), Some(&change))?
            .parse()
    }

    pub(crate) fn me(&mut self, token: &str) -> Result<(Me, Feedback)> {
        let reply = self.call(Method::GET, "volunteers/me", Some(token), NO_BODY)?;
        Ok((reply.parse()?, reply.parse().unwrap_or_default()))
    }

    pub(crate) fn lease(
        &mut self,
        token: &str,
        campaigns: Vec<String>,
        runs: BTreeMap<String, u64>,
    ) -> Result<Offer> {
        let request = RunRequest {
            runs: Some(runs),
            campaigns: Some(campaigns),
            build: Some(build_name()),
        };
        match self.call(Method::POST, "leases", Some(token), Some(&request)) {
            Ok(reply) if reply.status == StatusCode::NO_CONTENT => Ok(Offer::Nothing {
                reason: reply.header(REASON_HEADER).unwrap_or_default().into(),
                retry_after: reply.retry_after(),
            }),
            // This limit must not hold up the results that would free a lease.
            Err(Failure::Temporary {
                code: Some(reason),
                retry_after,
                ..
            }) if reason == "too-many-leases" => Ok(Offer::Nothing {
                reason,
                retry_after,
            }),
            reply => consecutive(reply?.parse()?).map(Offer::Run),
        }
    }

    /// Returns the seconds that the lease now has.
    pub(crate) fn renew(&mut self, token: &str, lease: &str) -> Result<u64> {
        let route = format!("leases/{lease}/renew");
        self.call(Method::POST, &route, Some(token), NO_BODY)?
            .parse()
            .map(|renewal: Renewal| renewal.expires_in)
    }

    pub(crate) fn hand_back(&mut self, token: &str, lease: &str) -> Result<()> {
        let route = format!("leases/{lease}");
        self.call(Method::DELETE, &route, Some(token), NO_BODY)
            .map(drop)
    }

    /// Hands back leases on consecutive batches in one request.
    pub(crate) fn hand_back_run(&mut self, token: &str, leases: &[Lease]) -> Result<()> {
        let (first, last) = (&leases[0], &leases[leases.len() - 1]);
        let run = json!({"campaign": first.campaign, "first_batch": first.batch, "last_batch": last.batch});
        let body = json!({"runs": [run]});
        self.call(Method::POST, "leases/hand-back", Some(token), Some(&body))
            .map(drop)
    }

    /// Returns the result's standing, and the rest of the receipt.
    pub(crate) fn submit(&mut self, result: &SavedResult) -> Result<(String, Feedback)> {
        /// Later servers may know more standings than `protocol::Receipt` does.
        #[derive(Deserialize)]
        struct Receipt {
            standing: String,
        }

        let route = format!("leases/{}/result", result.lease);
        let (token, body) = (Some(&*result.token), Some(&result.result));
        let reply = self.call(Method::PUT, &route, token, body)?;
        let Receipt { standing } = reply.parse()?;
        Ok((standing, reply.parse().unwrap_or_default()))
    }

    /// Makes a `request` for each of at most [`MOST_IN_FLIGHT`] items side by side, so that the
    /// batches of a run do not each wait for a round trip.
    pub(crate) fn at_once<T: Sync, R: Send>(
        &mut self,
        items: &[T],
        request: impl Fn(&mut Self, &T) -> R + Sync,
    ) -> Vec<R> {
        let Some((first, others)) = items.split_first() else {
            return Vec::new();
        };
        thread::scope(|scope| {
            let start = |item| {
                let (mut remote, request) = (self.clone(), &request);
                let thread = thread::Builder::new().stack_size(REQUEST_STACK_BYTES);
                thread.spawn_scoped(scope, move || request(&mut remote, item))
            };
            let threads: Vec<_> = others.iter().map(start).collect();
            let mut replies = vec![request(self, first)];
            for (thread, item) in threads.into_iter().zip(others) {
                replies.push(match thread {
                    Ok(thread) => thread.join().expect("a request does not panic"),
                    // Memory or threads are short.
                    Err(_) => request(self, item),
                });
            }
            replies
        })
    }

    fn call(
        &mut self,
        method: Method,
        route: &str,
        token: Option<&str>,
        body: Option<&impl Serialize>,
    ) -> Result<Reply> {
        for _ in 0..MOST_REDIRECTS {
            let reply = self.connection.send(method.clone(), route, token, body)?;
            let location = reply
                .header("location")
                .filter(|_| reply.status.is_redirection());
            match location.and_then(|location| self.url().redirected(route, location)) {
                Some(target) if self.url().may_move_to(&target) => self.move_to(target)?,
                Some(target) if matches!(reply.status.as_u16(), 301 | 308) => {
                    return Err(Failure::Moved(format!(
                        "it redirects to {target}, and a key does not follow it there; if you \
                         trust that address, use it, and take your key along with --print-key and --key"
                    )));
                }
                _ => {
                    if reply.is_the_servers() {
                        self.database = reply.header(DATABASE_HEADER).map(Into::into);
                    }
                    return reply.accepted();
                }
            }
        }
        Err(Failure::temporary("it redirects in a circle".into()))
    }

    fn move_to(&mut self, url: ServerUrl) -> Result<()> {
        let connection = Connection::new(url.clone(), &self.pem_file)
            .map_err(|error| Failure::Moved(format!("it redirects to {url}, but {error:#}")))?;
        let left = std::mem::replace(&mut self.connection, connection).url;
        if !self.earlier_urls.contains(&left) {
            self.earlier_urls.push(left);
        }
        Ok(())
    }
}

fn consecutive(lease: Lease) -> Result<Vec<Lease>> {
    let run = lease.into_run();
    let follows = |two: &[Lease]| {
        two[0].campaign == two[1].campaign && two[0].last.checked_add(1) == Some(two[1].first)
    };
    if run.iter().all(|it| it.first <= it.last) && run.windows(2).all(follows) {
        return Ok(run);
    }
    Err(Failure::temporary(
        "it sent leases whose IDs do not follow each other".into(),
    ))
}
