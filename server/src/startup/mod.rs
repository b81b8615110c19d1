//! Opens the database, and starts the API and the background tasks on it.

pub mod admin_token;
mod logging;
mod process;

use std::net::TcpListener;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use ipnet::IpNet;
use loshu_terminal as terminal;

#[allow(deprecated)]
pub use crate::compat::pages::run;
use crate::scheduler::{Plan, Policy, Setup};
use crate::service::Service;
use crate::store::{DatabaseFile, Pool};
use crate::trust::party::VolunteerId;
use crate::{api, background, site};

/// What the flags of `loshu serve` ask for.
pub struct Config {
    pub listen: String,
    pub db: PathBuf,
    pub plans: Vec<Plan>,
    pub policy: Policy,
    pub local_workers: u16,
    pub rate_limit: u32,
    pub trusted_proxies: Vec<IpNet>,
}

/// The flags that [`Config`] has no field for.
#[non_exhaustive]
pub struct Settings {
    pub operator: site::Operator,
    /// How many terms the server seals at once.
    pub seal_threads: u16,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            operator: site::Operator::default(),
            seal_threads: 1,
        }
    }
}

/// Serves until a signal asks for a stop.
pub fn run_with(config: Config, settings: Settings) -> Result<()> {
    // All that can fail without the database comes first, so that a mistake leaves no file behind.
    let admin_token = admin_token::configured()?;
    let listener = TcpListener::bind(&config.listen)
        .with_context(|| format!("cannot listen on {}", config.listen))?;
    let (file, _lock) = DatabaseFile::claim(&config.db)?;
    let store = file.writer()?;
    let mut setup = Setup::open(&store, config.plans, config.policy, &mut rand::rng())?;
    setup.seal_threads = settings.seal_threads;

    logging::start();
    process::allow_many_connections();
    if admin_token.is_none() {
        admin_token::offer(&store)?;
    }
    if setup.policy.audit_rate == Some(0.0) {
        tracing::warn!(
            "audits are off: two volunteers who agree on a wrong answer will be believed"
        );
    }
    let (pool, writer) = Pool::start(&file, store)?;
    let options = api::Options {
        admin_token,
        trusted_proxies: config.trusted_proxies,
        rate_limit: config.rate_limit,
        operator: settings.operator,
    };
    let runtime = tokio::runtime::Runtime::new()?;
    let served = runtime.block_on(serve(
        listener,
        Service::new(setup.with_seals(), pool),
        options,
        config.local_workers,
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
    let shutdown = process::stop_signal()?;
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
    // A script may have read the first line and gone.
    _ = terminal::print(format!("Its admin's page is at http://{address}/admin"));
    if local_workers == 0 {
        tracing::info!(
            "a lone volunteer earns no credit until a second one comes: --local-workers 1 makes the server that second"
        );
    }
    api::serve(listener, service, options, shutdown).await;
    tasks.shutdown().await;
    Ok(())
}
