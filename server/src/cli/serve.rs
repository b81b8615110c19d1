//! `loshu serve`

use std::io::{self, IsTerminal};
use std::net::{IpAddr, TcpListener};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::builder::BoolishValueParser;
use clap::value_parser;
use ipnet::IpNet;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};
use tracing_subscriber::EnvFilter;

use super::admin_token;
use crate::campaign::{MAX_BATCH_SIZE, NAMES};
use crate::ids::IdRange;
use crate::scheduler::{Plan, Policy, Setup};
use crate::service::Service;
use crate::store::{DatabaseFile, Pool, Secret, Store};
use crate::token::TokenHash;
use crate::trust::batch::VolunteerId;
use crate::{api, background, terminal};

const ADMIN_TOKEN_VARIABLE: &str = "LOSHU_ADMIN_TOKEN";

#[derive(clap::Args)]
#[command(
    after_help = "LOSHU_ADMIN_TOKEN sets the admin's token, and LOSHU_LOG what is logged, such as debug."
)]
pub struct Args {
    /// The address and port to listen on
    #[arg(
        long,
        env = "LOSHU_LISTEN",
        value_name = "ADDRESS",
        default_value = "127.0.0.1:8080"
    )]
    listen: String,
    /// The database, which is created if it is not there
    #[arg(
        long,
        env = "LOSHU_DB",
        value_name = "FILE",
        default_value = "loshu.db"
    )]
    db: PathBuf,
    /// A campaign to offer; may repeat, most urgent first
    #[arg(
        long = "campaign",
        env = "LOSHU_CAMPAIGN",
        value_name = "NAME",
        value_delimiter = ','
    )]
    #[arg(value_parser = NAMES, default_values = ["order-7", "order-8"])]
    campaigns: Vec<String>,
    /// Create the first campaign over these IDs only
    #[arg(long, env = "LOSHU_IDS", value_name = "A-B")]
    ids: Option<IdRange>,
    /// Create the first campaign with batches of this many units
    #[arg(long, env = "LOSHU_BATCH_SIZE", value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MAX_BATCH_SIZE)))]
    batch_size: Option<u32>,
    /// How long a lease lasts unless it is renewed
    #[arg(
        long,
        env = "LOSHU_LEASE_SECONDS",
        value_name = "N",
        default_value_t = 600
    )]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    lease_seconds: u32,
    /// Threads of the server's own volunteer, who confirms other people's results
    #[arg(
        long,
        env = "LOSHU_LOCAL_WORKERS",
        value_name = "N",
        default_value_t = 0
    )]
    #[arg(value_parser = value_parser!(u16).range(..=128))]
    local_workers: u16,
    /// The share of confirmed batches to audit; 0 turns audits off, for benchmarks
    /// [default: 1 for pairs; for residues, what one core keeps up with]
    #[arg(long, env = "LOSHU_AUDIT_RATE", value_name = "R", value_parser = share, allow_negative_numbers = true)]
    audit_rate: Option<f64>,
    /// Requests a second from one address; 0 turns all rate limits off, for benchmarks
    #[arg(
        long,
        env = "LOSHU_RATE_LIMIT",
        value_name = "N",
        default_value_t = 200
    )]
    rate_limit: u32,
    /// Believe X-Forwarded-For from these addresses; may repeat
    #[arg(
        long = "trusted-proxy",
        env = "LOSHU_TRUSTED_PROXY",
        value_name = "CIDR"
    )]
    #[arg(value_delimiter = ',', value_parser = address_range)]
    trusted_proxies: Vec<IpNet>,
    /// Let two volunteers on one public network confirm each other
    #[arg(long, env = "LOSHU_ALLOW_SAME_NETWORK", value_parser = BoolishValueParser::new())]
    allow_same_network: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text
        .parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected a share from 0 to 1")
}

fn address_range(text: &str) -> Result<IpNet, &'static str> {
    let range = text
        .parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    range.map_err(|_| "expected an address, or a range such as 10.0.0.0/8")
}

impl Args {
    fn plans(&self) -> Result<Vec<Plan>> {
        let (mut ids, mut batch_size) = (self.ids.map(IdRange::range), self.batch_size);
        let plans = self.campaigns.iter();
        plans
            .map(|name| Plan::new(name, ids.take(), batch_size.take()))
            .collect()
    }

    fn policy(&self) -> Policy {
        Policy {
            lease_term: Duration::from_secs(self.lease_seconds.into()),
            audit_rate: self.audit_rate,
            allow_same_network: self.allow_same_network,
            ..Policy::default()
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    // All that can fail without the database comes first, so that a mistake leaves no file behind.
    let plans = args.plans()?;
    let admin_token = configured_admin_token()?;
    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("cannot listen on {}", args.listen))?;
    let (file, _lock) = DatabaseFile::claim(&args.db)?;
    let store = file.writer()?;
    let setup = Setup::open(&store, plans, args.policy(), &mut rand::rng())?;

    start_logging();
    allow_many_connections();
    if admin_token.is_none() {
        offer_admin_token(&store)?;
    }
    if args.audit_rate == Some(0.0) {
        tracing::warn!(
            "audits are off: two volunteers who agree on a wrong answer will be believed"
        );
    }
    let (pool, writer) = Pool::start(&file, store)?;
    let options = api::Options {
        admin_token,
        trusted_proxies: args.trusted_proxies,
        rate_limit: args.rate_limit,
    };
    let runtime = tokio::runtime::Runtime::new()?;
    let served = runtime.block_on(serve(
        listener,
        Service::new(setup, pool),
        options,
        args.local_workers,
    ));
    // A long read may still be running, and nothing depends on its end.
    runtime.shutdown_timeout(Duration::from_secs(1));
    writer
        .join()
        .map_err(|_| anyhow!("the database's writer panicked"))?;
    tracing::info!("stopped");
    served
}

async fn serve(
    listener: TcpListener,
    service: Service,
    options: api::Options,
    local_workers: u16,
) -> Result<()> {
    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    let shutdown = async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
        tracing::info!("stopping");
    };
    let address = listener.local_addr()?;
    // The standard library's queue of 128 would drop part of a crowd that arrives at once.
    rustix::net::listen(&listener, 4096)?;
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;

    // Nobody is counting what the local volunteer held when the server last stopped.
    service
        .write(|scheduler| scheduler.end_leases_of(VolunteerId::LOCAL))
        .await?;
    let mut tasks = background::start(&service, local_workers);
    tracing::info!(%address, version = env!("CARGO_PKG_VERSION"), "started");
    terminal::print(format!("Lo Shu is at http://{address}"))?;
    api::serve(listener, service, options, shutdown).await;
    tasks.shutdown().await;
    Ok(())
}

fn configured_admin_token() -> Result<Option<TokenHash>> {
    let token = std::env::var_os(ADMIN_TOKEN_VARIABLE).unwrap_or_default();
    let token = token.to_string_lossy();
    let fits_a_header = token
        .trim()
        .bytes()
        .all(|byte| (b' '..=b'~').contains(&byte));
    ensure!(
        fits_a_header,
        "{ADMIN_TOKEN_VARIABLE} can hold only printable ASCII"
    );
    Ok(Some(token.trim())
        .filter(|token| !token.is_empty())
        .map(TokenHash::of))
}

/// Makes the first token only if a person will see it: anything but a terminal may be a log.
fn offer_admin_token(store: &Store) -> Result<()> {
    if store.secret(Secret::AdminTokenHash)?.is_some() {
        return Ok(());
    }
    if io::stderr().is_terminal() {
        eprintln!(
            "The admin token, shown this once: {}",
            admin_token::reset(store)?
        );
    } else {
        tracing::warn!(
            "there is no admin token: set {ADMIN_TOKEN_VARIABLE}, or run loshu admin-token --reset"
        );
    }
    Ok(())
}

/// For people on a terminal, and as JSON lines anywhere else.
fn start_logging() {
    let filter = EnvFilter::try_from_env("LOSHU_LOG").unwrap_or_else(|_| "info".into());
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_target(false);
    // A full disk under the log must not become a panic in a request.
    let logger = logger.with_writer(io::stderr).log_internal_errors(false);
    if io::stderr().is_terminal() {
        logger.init();
    } else {
        logger.json().flatten_event(true).init();
    }
}

/// A shell's usual limit of 1,024 open files is fewer than a crowd's connections.
fn allow_many_connections() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    if let Err(error) = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: maximum,
            maximum,
        },
    ) {
        tracing::debug!(%error, "cannot raise the limit on open files");
    }
}
