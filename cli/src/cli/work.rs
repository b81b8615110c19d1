//! `loshu work`: volunteers this machine for a server.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal, Read};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use anyhow::{Context, Result};
use loshu_client::{self as client, Remote, ServerUrl, Session, Settings};
use loshu_protocol::SignUp;
use loshu_terminal as terminal;

use crate::parallel;

const EXAMPLES: &str = "Examples:
  loshu work https://loshu.example.org --name Ada --team Lovelace
  loshu work https://loshu.example.org --campaign order-8 --threads 1 --cpu 25
  loshu work https://loshu.example.org --key - < loshu-key.txt

Ctrl-C stops now, and hands unfinished batches back. Ctrl-\\ or SIGUSR1 (on Windows, Ctrl-Break)
finishes the batches under way, and then stops.";

/// Far more than any key, so that a wrong file is refused and not read to its end.
const LONGEST_INPUT: u64 = 4096;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The address of the server's site. A link with ?campaign=NAME chooses that campaign
    #[arg(value_name = "URL", value_parser = parse_link)]
    link: Link,
    /// Your name on the leaderboard
    #[arg(long)]
    name: Option<String>,
    /// The team to join or found
    #[arg(long, value_name = "NAME")]
    team: Option<String>,
    /// Count only this campaign; can be given more than once [default: all, in the server's order]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = trimmed)]
    campaign: Vec<String>,
    /// How many batches to count at a time [default: half the cores, or fewer if memory is short]
    #[arg(long, value_name = "N", default_value_t = half_the_cores(), hide_default_value = true)]
    threads: NonZeroUsize,
    /// How much of a core each thread may use, from 10 to 100
    #[arg(long, value_name = "PERCENT", default_value = "100", value_parser = share_of_a_core)]
    cpu: f64,
    /// Do not rest when other programs want the CPU, as on a machine that is there to count
    #[arg(long)]
    no_yield: bool,
    /// Where to keep your identity [default: ~/.local/state/loshu/identity.json]
    #[arg(long, value_name = "FILE")]
    identity: Option<PathBuf>,
    /// Count as the volunteer who has this key, such as one from the page; - reads standard input
    #[arg(long, env = "LOSHU_KEY", hide_env_values = true)]
    key: Option<String>,
    /// Print the identity file's key for this server, to paste into the page, and count nothing
    #[arg(long)]
    print_key: bool,
    /// Stop after this many batches
    #[arg(long, value_name = "N")]
    batches: Option<NonZeroU32>,
    /// Log only problems and totals
    #[arg(long, short)]
    quiet: bool,
    /// Trust the certificates in this PEM file, self-signed or a private CA's, and no others
    #[arg(long, value_name = "FILE", env = "SSL_CERT_FILE")]
    ca_cert: Option<OsString>,
}

#[derive(Clone)]
struct Link {
    url: ServerUrl,
    campaigns: Vec<String>,
}

fn parse_link(text: &str) -> Result<Link, &'static str> {
    let (url, campaigns) = (text.parse()?, ServerUrl::campaigns_in(text));
    Ok(Link { url, campaigns })
}

pub fn run(args: Args) -> Result<()> {
    let identity_file = args
        .identity
        .map_or_else(client::default_identity_path, Ok)?;
    if args.print_key {
        let key = client::saved_key(identity_file, &args.link.url)?;
        return terminal::print(terminal::printable(&key));
    }
    // An empty variable is as good as none.
    let key = args.key.filter(|key| !key.is_empty());
    let pem_file = args.ca_cert.filter(|path| !path.is_empty());
    let settings = Settings {
        profile: SignUp {
            name: args.name,
            team: args.team,
        },
        identity_file,
        key: key.as_deref().map(given_key).transpose()?,
        campaigns: if args.campaign.is_empty() {
            args.link.campaigns
        } else {
            args.campaign
        },
        threads: args.threads,
        share: args.cpu,
        gives_way: !args.no_yield,
        batches: args.batches,
    };
    client::lower_priority();
    let remote = Remote::new(args.link.url, pem_file.map(PathBuf::from))?;
    let session = Session::open(remote, settings, args.quiet)?;
    session.controls().obey_signals()?;
    match session.run()? {
        Some(standing) => terminal::print(terminal::printable(&standing)),
        None => Ok(()),
    }
}

fn given_key(argument: &str) -> Result<String> {
    if argument != "-" {
        return client::read_key(argument.as_bytes()).context("cannot use --key or LOSHU_KEY");
    }
    let (mut input, mut bytes) = (io::stdin().lock().take(LONGEST_INPUT), Vec::new());
    if io::stdin().is_terminal() {
        terminal::note("Paste your key, and press Enter.");
        input.read_until(b'\n', &mut bytes)?;
    } else {
        input.read_to_end(&mut bytes)?;
    }
    client::read_key(&bytes).context("cannot use standard input")
}

fn share_of_a_core(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    let share = percent
        .filter(|it| (10.0..=100.0).contains(it))
        .map(|it: f64| it / 100.0);
    share.ok_or("expected 10 to 100, the percentage of a core for each of the --threads")
}

fn trimmed(text: &str) -> Result<String, &'static str> {
    let name = Some(text.trim()).filter(|name| !name.is_empty());
    name.map(Into::into)
        .ok_or("expected a name such as order-8")
}

fn half_the_cores() -> NonZeroUsize {
    NonZeroUsize::new(parallel::cores().get() / 2).unwrap_or(NonZeroUsize::MIN)
}
