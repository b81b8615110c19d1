//! The volunteer's loop: sign in, send what is finished, renew what is running, lease more.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use loshu_protocol::SignUp;

use crate::backoff::Backoff;
use crate::campaigns::{self, Problems};
use crate::controls::Controls;
use crate::home::{self, Home};
use crate::identity::SignIn;
use crate::keyring::Keyring;
use crate::leases::Leases;
use crate::log::{self, Log};
use crate::outbox::Outbox;
use crate::pacer::Pace;
use crate::queue::Queue;
use crate::remote::{Offer, Remote};
use crate::reply::Failure;
use crate::worker::{Event, Run, Shared};

/// How often to try the identity file's lock while another client holds it.
const LOCK_RETRY: Duration = Duration::from_millis(100);

pub struct Settings {
    /// A name or team that is absent stays as it is on the server.
    pub profile: SignUp,
    pub identity_file: PathBuf,
    /// A key to count with from now on, such as one from the page.
    pub key: Option<String>,
    /// The only campaigns to count, unless it is empty.
    pub campaigns: Vec<String>,
    pub threads: NonZeroUsize,
    /// The share of a core that each thread may use, up to 1.
    pub share: f64,
    /// Whether to rest while other programs want the core.
    pub gives_way: bool,
    /// How many batches to count before stopping.
    pub batches: Option<NonZeroU32>,
}

/// How far the client has got at this address. The further, the more failures it waits out, since
/// they are then no mistake on the command line.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Contact {
    First,
    /// The identity file has a key for it.
    Earlier,
    SignedIn,
}

pub struct Session {
    remote: Remote,
    settings: Settings,
    home: Home,
    shared: Arc<Shared>,
    events: mpsc::Receiver<Event>,
    contact: Contact,
    /// The one that the server has last accepted or issued.
    token: Option<String>,
    leases: Leases,
    outbox: Outbox,
    /// Holds back all requests after a failure.
    outage: Backoff,
    /// Holds back requests for leases while the server has none.
    no_work: Backoff,
}

impl Session {
    /// Makes the outbox ready. It does not contact the server.
    pub fn open(remote: Remote, settings: Settings) -> Result<Self> {
        let home = Home::new(settings.identity_file.clone())?;
        // A file that is something else is refused before anything is made beside it.
        let has_key = Keyring::load(&home)?
            .keys()
            .any(|(at, _)| remote.is_at(&at));
        let (writable, log) = (home.writable()?, Log::default());
        let outbox = home::outbox_of(writable);
        if *writable != home.file {
            log.say(&format!(
                "The folder of {} is read-only, so unsent results are kept in {}.",
                home.file.display(),
                outbox.display()
            ));
        }
        let cores = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let pace = Pace {
            share: settings.share,
            gives_way: settings.gives_way,
            threads_per_core: settings.threads.div_ceil(cores).get() as f64,
        };
        let (sender, events) = mpsc::channel();
        Ok(Self {
            shared: Arc::new(Shared {
                outbox,
                pace,
                log,
                queue: Queue::new(settings.threads.get()),
                events: sender,
                is_stopped: false.into(),
            }),
            leases: Leases::new(settings.batches.map_or(u32::MAX, NonZeroU32::get)),
            remote,
            settings,
            home,
            events,
            contact: if has_key {
                Contact::Earlier
            } else {
                Contact::First
            },
            token: None,
            outbox: Outbox::default(),
            outage: Backoff::default(),
            no_work: Backoff::default(),
        })
    }

    pub fn controls(&self) -> Controls {
        Controls(Arc::downgrade(&self.shared))
    }

    /// Works until it is stopped, has counted its batches, or everything is accepted. Returns a
    /// line on the volunteer's credit, if the server can be asked.
    pub fn run(mut self) -> Result<Option<String>> {
        let outcome = self.work();
        let is_reachable = self.wind_down();
        outcome?;
        let token = self.token.filter(|_| is_reachable);
        let me = token.and_then(|token| self.remote.me(&token).ok());
        Ok(me.as_ref().map(log::standing))
    }

    fn work(&mut self) -> Result<()> {
        loop {
            let began = Instant::now();
            if self.outage.is_over() {
                match self.talk_to_server() {
                    Ok(()) => self.outage.reset(),
                    Err(error) => self.wait_out(error.downcast()?)?,
                }
            }
            if self.is_done() {
                return Ok(());
            }
            let first = self.events.recv_timeout(self.time_to_next_deadline(began));
            let events: Vec<_> = first.into_iter().chain(self.events.try_iter()).collect();
            let outcomes: Vec<_> = events.into_iter().map(|it| self.handle(it)).collect();
            outcomes.into_iter().collect::<Result<()>>()?;
            if self.is_stopped() {
                return Ok(());
            }
        }
    }

    fn is_done(&self) -> bool {
        self.leases.batches_left == 0 && self.leases.is_idle() && self.outbox.is_idle()
    }

    /// What was due at `handled` has been done, or waits for something with a deadline of its own.
    fn time_to_next_deadline(&self, handled: Instant) -> Duration {
        if self.outage.is_over() && !self.outbox.is_idle() {
            return Duration::ZERO;
        }
        let lock = self.token.is_none().then(|| handled + LOCK_RETRY);
        let pauses = [self.outage.until(), self.no_work.until(), lock];
        let deadlines = pauses.into_iter().flatten().chain(self.leases.deadlines());
        let next = deadlines.filter(|&at| at > handled).min();
        next.map_or(Duration::MAX, |at| {
            at.saturating_duration_since(Instant::now())
        })
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::EndsSoon(id, effort) => self.leases.note_ends_soon(id, effort),
            Event::Counted(id, result) => {
                self.leases.note_counted(id);
                self.outbox.add(result);
            }
            Event::Ended(id, outcome) => {
                self.leases.end(id);
                self.no_work.reset();
                outcome?;
            }
            Event::Command => {}
        }
        Ok(())
    }

    fn talk_to_server(&mut self) -> Result<()> {
        if self.token.is_none() {
            self.sign_in()?;
        }
        let Some(token) = self.token.clone() else {
            return Ok(());
        };
        self.send_results()?;
        self.leases.renew(&mut self.remote)?;
        self.leases.hand_back(&mut self.remote)?;
        if self.wants_lease() {
            self.take_leases(&token)?;
        }
        Ok(())
    }

    /// Does nothing while another client signs in with the same identity file.
    fn sign_in(&mut self) -> Result<()> {
        let Some(_lock) = self.home.try_lock() else {
            self.say("Waiting for another loshu work to sign in with the same identity file.");
            return Ok(());
        };
        // A request without a token comes first, to learn where the server is and that it is one.
        self.campaigns()?;
        let log = &self.shared.log;
        let token = SignIn {
            remote: &mut self.remote,
            home: &self.home,
            log,
            profile: &self.settings.profile,
            given: self.settings.key.as_deref(),
        }
        .run()?;
        self.outbox.load(&self.home, &self.remote, &token, log);
        (self.token, self.contact) = (Some(token.clone()), Contact::SignedIn);
        self.no_work.reset();
        self.send_results()?;
        let me = self.remote.me(&token)?;
        self.say(&log::standing(&me));
        Ok(())
    }

    /// None if the server has nothing for us, which in mid-run may be a mistake that gets mended.
    fn campaigns(&mut self) -> Result<Option<Problems>> {
        let campaigns = campaigns::countable(&self.remote.campaigns()?, &self.settings.campaigns);
        let (url, may_wait) = (self.remote.url(), self.contact == Contact::SignedIn);
        match &campaigns {
            Err(why) if may_wait => self.say(&format!("Waiting for {url}: {why}")),
            Err(why) => bail!("cannot work for {url}: {why}"),
            Ok(_) => {}
        }
        Ok(campaigns.ok())
    }

    fn send_results(&mut self) -> Result<(), Failure> {
        let (token, log) = (self.token.as_deref(), &self.shared.log);
        self.outbox.deliver(&mut self.remote, token, log)
    }

    fn wants_lease(&self) -> bool {
        self.leases.wants_run(self.settings.threads.get())
            && self.leases.batches_left > 0
            && self.no_work.is_over()
            && !self.is_stopped()
    }

    /// If it cannot fill every thread, it sees to it that the next request waits.
    fn take_leases(&mut self, token: &str) -> Result<()> {
        // Asked each time, so that a lease is never counted by a problem from another database.
        let Some(campaigns) = self.campaigns()? else {
            self.no_work.pause(None);
            return Ok(());
        };
        let (database, threads) = (self.remote.database(), self.settings.threads.get());
        while self.wants_lease() {
            let share = self.leases.batches_left.div_ceil(threads as u32);
            let lengths = self.leases.run_lengths.at_most(share);
            match self
                .remote
                .lease(token, campaigns.keys().cloned().collect(), lengths)?
            {
                Offer::Run(leases) => match campaigns.get(&leases[0].campaign).cloned() {
                    Some(problem) if self.remote.database() == database => {
                        let (server, token) = (self.remote.url().to_string(), token.into());
                        self.leases.start(
                            Run {
                                leases,
                                problem,
                                server,
                                token,
                            },
                            &self.shared,
                        );
                    }
                    _ => {
                        self.no_work.pause(None);
                        self.leases.abandoned.push((token.into(), leases));
                    }
                },
                Offer::Nothing {
                    reason,
                    retry_after,
                } => {
                    if reason == "accepted" {
                        self.leases.batches_left = 0;
                    }
                    self.no_work.pause(retry_after);
                    if self.leases.runs() < threads {
                        self.say(log::why_idle(&reason));
                    }
                }
            }
        }
        Ok(())
    }

    /// Pauses after a failure that may pass, and gives up after one that will not.
    fn wait_out(&mut self, failure: Failure) -> Result<()> {
        if failure.is_unknown_token() {
            self.token = None;
            self.outage.pause(None);
            return Ok(());
        }
        let asked_delay = match failure {
            Failure::Temporary { retry_after, .. } => retry_after,
            Failure::Untrusted(_) if self.contact >= Contact::Earlier => None,
            Failure::Moved(_) if self.contact == Contact::SignedIn => None,
            _ => bail!("cannot work for {}: {failure}", self.remote.url()),
        };
        self.say(&format!("Waiting for {}: {failure}", self.remote.url()));
        self.outage.pause(asked_delay);
        Ok(())
    }

    /// Ends the threads, and tries once to send their results and hand back their leases. Returns
    /// whether the server answered.
    fn wind_down(&mut self) -> bool {
        self.shared.stop();
        while !self.leases.is_idle()
            && let Ok(event) = self.events.recv()
        {
            if let Err(error) = self.handle(event) {
                self.say(&format!("A batch failed: {error:#}"));
            }
        }
        let mut answered = true;
        while answered && !self.outbox.is_idle() {
            answered = self.send_results().is_ok();
        }
        answered = answered && self.leases.hand_back(&mut self.remote).is_ok();
        self.outbox.report_unsent(&self.shared.log);
        answered
    }

    fn is_stopped(&self) -> bool {
        self.shared.is_stopped.load(Ordering::SeqCst)
    }

    fn say(&self, line: &str) {
        self.shared.log.say(line);
    }
}
