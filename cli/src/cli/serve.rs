//! `loshu serve`. Each flag can also be given as a variable.

use std::ffi::OsStr;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::builder::{BoolishValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, value_parser};
use ipnet::IpNet;
use loshu_results::ids::IdRange;
use loshu_server::campaign::{MAX_BATCH_SIZE, all_names, offered_by_default};
use loshu_server::scheduler::{Plan, Policy};
use loshu_server::startup::{self, Config};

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
    #[arg(
        long = "campaign",
        env = "LOSHU_CAMPAIGN",
        value_name = "NAME",
        value_delimiter = ','
    )]
    #[arg(value_parser = Trimmed(PossibleValuesParser::new(all_names())))]
    #[arg(help = campaign_help())]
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
    /// The share of confirmed batches to audit; 0 turns audits and seals off, for benchmarks
    /// [default: 1 in 64, or all if that takes under a minute]
    #[arg(long, env = "LOSHU_AUDIT_RATE", value_name = "R")]
    #[arg(value_parser = share, allow_negative_numbers = true)]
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
    #[arg(value_delimiter = ',', value_parser = Trimmed(address_range))]
    trusted_proxies: Vec<IpNet>,
    /// Let two volunteers on one public network confirm each other
    #[arg(long, env = "LOSHU_ALLOW_SAME_NETWORK", value_parser = BoolishValueParser::new())]
    allow_same_network: bool,
}

pub fn run(args: Args) -> Result<()> {
    startup::run(Config {
        plans: args.plans()?,
        policy: args.policy(),
        listen: args.listen,
        db: args.db,
        local_workers: args.local_workers,
        rate_limit: args.rate_limit,
        trusted_proxies: args.trusted_proxies,
    })
}

/// Reads an item of a list, which may have spaces around it.
#[derive(Clone)]
struct Trimmed<P>(P);

impl<P: TypedValueParser> TypedValueParser for Trimmed<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        item: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        let item = item.to_str().map_or(item, |text| text.trim().as_ref());
        self.0.parse_ref(command, arg, item)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

/// The default is not clap's, since the server treats a list that the operator gave differently.
fn campaign_help() -> String {
    let defaults = offered_by_default().join(" ");
    format!("A campaign to offer; may repeat, most urgent first [default: {defaults}]")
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
        if self.campaigns.is_empty() {
            return Plan::unordered(offered_by_default(), ids, batch_size);
        }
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
