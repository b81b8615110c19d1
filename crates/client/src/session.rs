//! The volunteer's loop: sign in, send what is finished, renew what is running, lease more.

use std::io::{self, IsTerminal};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use loshu_protocol::{Me, SignUp};

use crate::backoff::Backoff;
use crate::campaigns::{self, Selection};
use crate::controls::Controls;
use crate::feedback::Feedback;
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
/// How often a client without work, which gets no receipts, asks about its results.
const IDLE_CHECK: Duration = Duration::from_secs(10);
/// At the end, a thread gets this long to save a result that it has just finished.
const LAST_WAIT: Duration = Duration::from_secs(5);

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
    /// The server has answered a request for work.
    Working,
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
    feedback: Feedback,
    leases: Leases,
    outbox: Outbox,
    /// Holds back all requests after a failure.
    outage: Backoff,
    /// Holds back requests for leases while the server has none.
    no_work: Backoff,
}

impl Session {
    /// Makes the outbox ready. It does not contact the server. A quiet session logs only problems
    /// and totals.
    pub fn open(remote: Remote, settings: Settings, is_quiet: bool) -> Result<Self> {
        let home = Home::new(settings.identity_file.clone())?;
        // A file that is something else is refused before anything is made beside it.
        let has_key = Keyring::load(&home)?
            .keys()
            .any(|(at, _)| remote.is_at(&at));
        let (writable, log) = (home.writable()?, Log::new(is_quiet));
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
                queue: Queue::default(),
                events: sender,
                is_stopped: false.into(),
                is_finishing: false.into(),
                keyboard_hint: Default::default(),
                self_tests: Default::default(),
                fault_at: Default::default(),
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
            feedback: Feedback::default(),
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
        // After a block, too, since the answer has its cause.
        let me = self.wind_down().and_then(|()| self.ask_standing());
        outcome?;
        Ok(me.ok().flatten().as_ref().map(log::standing))
    }

    fn log(&self) -> &Log {
        &self.shared.log
    }

    fn work(&mut self) -> Result<()> {
        while !self.is_over() {
            let began = Instant::now();
            if self.outage.is_over() {
                match self.talk_to_server() {
                    Ok(()) if self.is_done() => break,
                    Ok(()) if self.outage.failures > 0 => {
                        self.outage.reset();
                        self.outbox.retry_now();
                    }
                    Ok(()) => {}
                    Err(error) => self.wait_out(error.downcast()?)?,
                }
            }
            self.leases.check_for_hung(&self.shared)?;
            self.repeat_self_tests()?;
            let wait = self.time_to_next_deadline(began);
            let mut event = self.events.recv_timeout(wait).ok();
            while let Some(next) = event {
                self.handle(next)?;
                event = self.events.try_recv().ok();
            }
        }
        Ok(())
    }

    /// Whether it was told to stop, or was told to finish and has no run left.
    fn is_over(&self) -> bool {
        self.shared.is_stopped.load(Ordering::SeqCst) || self.is_ending() && self.leases.is_idle()
    }

    fn is_ending(&self) -> bool {
        self.shared.is_stopped.load(Ordering::SeqCst)
            || self.shared.is_finishing.load(Ordering::SeqCst)
    }

    /// Whether all that was asked for is counted, and is delivered or stuck.
    fn is_done(&self) -> bool {
        self.leases.batches_left == 0 && self.leases.is_idle() && self.outbox.has_only_stuck()
    }

    /// Deadlines up to `handled` are left out: their work is done, or waits for a later deadline.
    fn time_to_next_deadline(&self, handled: Instant) -> Duration {
        if self.outage.is_over() && self.token.is_some() && self.outbox.has_due() {
            return Duration::ZERO;
        }
        let lock = self.token.is_none().then(|| Instant::now() + LOCK_RETRY);
        let pauses = [self.outage.until(), self.no_work.until(), lock];
        let deadlines = self.leases.deadlines().chain(self.outbox.deadlines());
        let deadlines = deadlines.chain(pauses.into_iter().flatten());
        match deadlines.filter(|&at| at > handled).min() {
            Some(at) => at.saturating_duration_since(Instant::now()),
            None => Duration::MAX,
        }
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::EndsSoon(id, effort) => self.leases.note_ends_soon(id, effort),
            Event::Counted(id, result) => {
                self.leases.note_counted(id);
                self.outbox.add(result);
            }
            Event::Ended(id, outcome) => {
                self.no_work.reset();
                self.leases.end(id, outcome, &self.shared)?;
            }
            Event::Command => {}
        }
        Ok(())
    }

    /// A thread tests before its run. A client that gets no run, as in a pause, must not wait for one.
    fn repeat_self_tests(&self) -> Result<()> {
        if let Some(fault_at) = self.shared.fault_at()
            && self.leases.is_idle()
            && let Ok(mut tests) = self.shared.self_tests.try_lock()
        {
            tests.repeat(fault_at, &self.shared.log)?;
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
        if self.feedback.asked_at.is_none()
            && let Some(me) = self.ask_standing()?
        {
            self.log().info(&log::standing(&me));
        }
        self.leases.hand_back(&mut self.remote)?;
        self.leases.renew(&mut self.remote)?;
        if self.wants_lease() {
            self.take_leases(&token)?;
        }
        if self.is_done() && self.outbox.unsent() > 0 {
            // Results that are stuck only because the server is away are worth waiting for.
            self.ask_standing()?;
        }
        Ok(())
    }

    /// Does nothing while another client signs in with the same identity file.
    fn sign_in(&mut self) -> Result<()> {
        let Some(_lock) = self.home.try_lock() else {
            self.log()
                .info("Waiting for another loshu work to sign in with the same identity file.");
            return Ok(());
        };
        // A request without a token comes first, to learn where the server is and that it is one.
        self.select_campaigns()?;
        let log = &self.shared.log;
        let token = SignIn {
            remote: &mut self.remote,
            home: &self.home,
            log,
            profile: &self.settings.profile,
            given: self.settings.key.as_deref(),
        }
        .run()?;
        if self.contact < Contact::SignedIn {
            self.contact = Contact::SignedIn;
            let (url, build) = (self.remote.url(), crate::build_name());
            log.info(&format!("Counting for {url} as build {build}."));
            let hint = self.shared.keyboard_hint.get();
            hint.filter(|_| io::stderr().is_terminal())
                .inspect(|hint| log.info(hint));
        }
        self.outbox.load(&self.home, &self.remote, &token, log);
        (self.token, self.feedback) = (Some(token), Feedback::default());
        self.no_work.reset();
        Ok(())
    }

    /// None without a token.
    fn ask_standing(&mut self) -> Result<Option<Me>, Failure> {
        let Some(token) = &self.token else {
            return Ok(None);
        };
        let (me, feedback) = self.remote.me(token)?;
        self.feedback.take_standing(feedback, &self.shared);
        Ok(Some(me))
    }

    /// None if the server has nothing for us, which in mid-run may be a mistake that gets mended.
    fn select_campaigns(&mut self) -> Result<Option<Selection>> {
        let (all, log) = (self.remote.campaigns(None)?, &self.shared.log);
        let leases = &self.leases;
        campaigns::say_totals(&all, |name| leases.run_lengths.has_counted(name), log);
        let selection = campaigns::select(&all, &self.settings, &leases.memory, leases.is_idle());
        let (url, may_wait) = (self.remote.url(), self.contact >= Contact::SignedIn);
        match &selection {
            Err(why) if may_wait => log.say(&format!("Waiting for {url}: {why}")),
            Err(why) => bail!("cannot work for {url}: {why}"),
            Ok(Selection { notes, .. }) => notes
                .iter()
                .for_each(|it| log.say_once(&format!("Note: {it}."))),
        }
        Ok(selection.ok())
    }

    fn send_results(&mut self) -> Result<(), Failure> {
        let token = self.token.as_deref();
        self.outbox
            .deliver(&mut self.remote, token, &mut self.feedback, &self.shared)
    }

    fn wants_lease(&self) -> bool {
        self.leases.wants_run(self.settings.threads.get())
            && self.no_work.is_over()
            && !self.outbox.holds_up_work()
            && !self.is_ending()
    }

    /// If it cannot fill every thread, it sees to it that the next request waits.
    fn take_leases(&mut self, token: &str) -> Result<()> {
        // Asked each time, so that a lease is never counted by a problem from another database.
        let Some(Selection { countable, .. }) = self.select_campaigns()? else {
            self.no_work.pause(None);
            return Ok(());
        };
        let (database, threads) = (self.remote.database(), self.settings.threads.get());
        let names: Vec<_> = countable.keys().cloned().collect();
        while self.wants_lease() {
            let share = self.leases.batches_left.div_ceil(threads as u32);
            let lengths = self.leases.run_lengths.at_most(share);
            let offer = self.remote.lease(token, names.clone(), lengths)?;
            self.contact = Contact::Working;
            match offer {
                Offer::Run(leases) => match countable.get(&leases[0].campaign).cloned() {
                    Some((problem, threads))
                        if self.remote.database() == database && !self.is_ending() =>
                    {
                        let (server, token) = (self.remote.url().to_string(), token.into());
                        let run = Run {
                            leases,
                            problem,
                            threads,
                            server,
                            token,
                        };
                        self.leases.start(run, &self.shared);
                        self.outbox.note_new_work();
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
                    // The server is well, so a wait that it names does not grow.
                    if retry_after.is_some() {
                        self.no_work.reset();
                    }
                    self.no_work.pause(retry_after);
                    self.explain_idleness(&reason, &names)?;
                }
            }
        }
        Ok(())
    }

    fn explain_idleness(&mut self, reason: &str, wanted: &[String]) -> Result<(), Failure> {
        let is_stale = (self.feedback.asked_at).is_none_or(|at| at.elapsed() > IDLE_CHECK);
        if is_stale || reason == "paused" {
            self.ask_standing()?;
        }
        // The reason "paused" also stands for a paused volunteer, whom the server's notice tells why.
        let is_explained = reason == "paused" && self.feedback.is_paused();
        if self.leases.runs() < self.settings.threads.get() && !is_explained {
            self.log().info(log::why_idle(reason));
        }
        if reason == "accepted" {
            let all = self.remote.campaigns(self.token.as_deref())?;
            campaigns::say_totals(&all, |name| wanted.iter().any(|it| it == name), self.log());
            self.leases.batches_left = 0;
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
        let may_pass = match &failure {
            Failure::Temporary { .. } => true,
            Failure::Untrusted(_) => self.contact >= Contact::Earlier,
            Failure::Moved(_) => self.contact >= Contact::SignedIn,
            // A request that worked before is refused only while the server is being changed.
            Failure::Refused(refusal) => {
                self.contact == Contact::Working
                    && !["blocked", "voided-build"].contains(&&*refusal.error)
            }
        };
        let url = self.remote.url();
        if !may_pass {
            bail!("cannot work for {url}: {failure}");
        }
        self.log().say(&format!("Waiting for {url}: {failure}"));
        self.outage.pause(failure.retry_after());
        Ok(())
    }

    /// Ends the threads, and tries once to send their results and hand back their leases.
    fn wind_down(&mut self) -> Result<(), Failure> {
        self.shared.stop();
        while !self.leases.is_idle()
            && let Ok(event) = self.events.recv_timeout(LAST_WAIT)
        {
            if let Err(error) = self.handle(event) {
                self.log().say(&format!("A batch failed: {error:#}"));
            }
        }
        self.leases.end_all(&self.shared);
        self.outbox.retry_now();
        let mut before = usize::MAX;
        while self.outbox.has_due() && self.outbox.unsent() < before {
            before = self.outbox.unsent();
            _ = self.send_results();
        }
        self.outbox.report_unsent(&self.shared.log);
        self.leases.hand_back(&mut self.remote)
    }
}
