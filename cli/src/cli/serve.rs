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
use loshu_server::site::Operator;
use loshu_server::startup::{self, Config, Settings};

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
    /// Count only these IDs of the first campaign, or of NAME; may repeat. A campaign's IDs can
    /// change until it has a result
    #[arg(long, env = "LOSHU_IDS", value_name = "[NAME=]A-B")]
    #[arg(value_delimiter = ',', value_parser = for_campaign(str::parse::<IdRange>))]
    ids: Vec<ForCampaign<IdRange>>,
    /// The units in a batch of the first campaign, or of NAME; may repeat. A campaign's batches can
    /// change until it has a result
    #[arg(long, env = "LOSHU_BATCH_SIZE", value_name = "[NAME=]N")]
    #[arg(value_delimiter = ',', value_parser = for_campaign(batch_size))]
    batch_size: Vec<ForCampaign<u32>>,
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
    /// Threads that seal confirmed terms, at low priority; 0 leaves the seals to a cluster
    #[arg(
        long,
        env = "LOSHU_SEAL_THREADS",
        value_name = "N",
        default_value_t = Settings::default().seal_threads
    )]
    #[arg(value_parser = value_parser!(u16).range(..=1024))]
    seal_threads: u16,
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
    #[command(flatten)]
    about: AboutArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "For the About page")]
struct AboutArgs {
    /// Who runs this server
    #[arg(long, env = "LOSHU_OPERATOR", value_name = "TEXT")]
    operator: Option<String>,
    /// How to reach them; an http, https or mailto address becomes a link
    #[arg(long, env = "LOSHU_CONTACT", value_name = "TEXT")]
    contact: Option<String>,
    /// Where the source of this program is
    #[arg(long, env = "LOSHU_SOURCE_URL", value_name = "URL")]
    source_url: Option<String>,
    /// Where volunteers can download the program
    #[arg(long, env = "LOSHU_DOWNLOAD_URL", value_name = "URL")]
    download_url: Option<String>,
    /// The site's own address, which previews of links need for their picture
    #[arg(long, env = "LOSHU_PUBLIC_URL", value_name = "URL", value_parser = web_address)]
    public_url: Option<String>,
}

impl From<AboutArgs> for Operator {
    fn from(args: AboutArgs) -> Self {
        // A variable that is set to nothing is not set.
        let given = |text: Option<String>| text.filter(|text| !text.trim().is_empty());
        let mut operator = Self::default();
        operator.name = given(args.operator);
        operator.contact = given(args.contact);
        operator.source_url = given(args.source_url);
        operator.download_url = given(args.download_url);
        operator.public_url = args.public_url;
        operator
    }
}

pub fn run(args: Args) -> Result<()> {
    let config = Config {
        plans: args.plans()?,
        policy: args.policy(),
        listen: args.listen,
        db: args.db,
        local_workers: args.local_workers,
        rate_limit: args.rate_limit,
        trusted_proxies: args.trusted_proxies,
    };
    let mut settings = Settings::default();
    settings.seal_threads = args.seal_threads;
    settings.operator = args.about.into();
    startup::run_with(config, settings)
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

/// A setting for the campaign of that name, or else for the first.
type ForCampaign<T> = (Option<String>, T);

fn for_campaign<T, E>(
    parse: fn(&str) -> Result<T, E>,
) -> impl Fn(&str) -> Result<ForCampaign<T>, E> + Clone {
    move |text| match text.split_once('=') {
        Some((name, value)) => Ok((Some(name.trim().into()), parse(value.trim())?)),
        None => Ok((None, parse(text.trim())?)),
    }
}

fn batch_size(text: &str) -> Result<u32, String> {
    let size = text.parse().ok();
    size.filter(|size| (1..=MAX_BATCH_SIZE).contains(size))
        .ok_or_else(|| format!("expected a number from 1 to {MAX_BATCH_SIZE}"))
}

fn web_address(text: &str) -> Result<String, &'static str> {
    let rest = ["https://", "http://"].map(|scheme| text.strip_prefix(scheme));
    let is_odd = |character: char| character.is_whitespace() || "?#".contains(character);
    match rest.into_iter().flatten().next() {
        Some(rest) if !rest.is_empty() && !rest.contains(is_odd) => Ok(text.into()),
        _ => Err("expected the site's address, such as https://example.org/loshu"),
    }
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
        let named = self
            .campaigns
            .iter()
            .map(|name| Plan::new(name, None, None));
        let mut plans = match self.campaigns.is_empty() {
            true => Plan::unordered(offered_by_default(), None, None)?,
            false => named.collect::<Result<_>>()?,
        };
        for (name, ids) in &self.ids {
            Plan::among(&mut plans, name.as_deref())?.set_ids(ids.range())?;
        }
        for (name, size) in &self.batch_size {
            Plan::among(&mut plans, name.as_deref())?.set_batch_size(*size)?;
        }
        Ok(plans)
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
