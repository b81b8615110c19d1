//! Which proxy the environment names for a server, by curl's rules.
//!
//! The HTTP library can read these variables too, but goes direct, without a word, when it cannot
//! use what they name.

use std::env;
use std::net::IpAddr;

use anyhow::{Context, Result, ensure};
use ipnet::IpNet;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use reqwest::Url;

use crate::server_url::ServerUrl;

const SCHEMES: [&str; 6] = ["http", "https", "socks4", "socks4a", "socks5", "socks5h"];
/// What a URL's parser would take for the end of a user name and password.
const ENDS_A_LOGIN: &AsciiSet = &CONTROLS.add(b'\\').add(b'/').add(b'?').add(b'#').add(b'@');

pub struct Proxy {
    /// The variable that names it. Its value may hold a password, so messages give only this.
    pub variable: String,
    pub url: Url,
}

/// The ways to try, in order. None is the direct way.
pub fn for_server(server: &ServerUrl) -> Result<Vec<Option<Proxy>>> {
    if variable("no_proxy").is_some_and(|(_, list)| exempts(&list, server.host())) {
        return Ok(vec![None]);
    }
    let read = |(variable, value): (String, String)| -> Result<_> {
        let url = parse(&value).with_context(|| format!("cannot use the proxy in {variable}"))?;
        Ok(Some(Proxy { variable, url }))
    };
    let own = if server.is_https() {
        "https_proxy"
    } else {
        "http_proxy"
    };
    if let Some(named) = variable(own).or_else(|| variable("all_proxy")) {
        return Ok(vec![read(named)?]);
    }
    // Not curl's rule, but where only `http_proxy` is set, it is often the only way out.
    let fallback = variable("http_proxy").and_then(|named| read(named).ok());
    Ok([None].into_iter().chain(fallback).collect())
}

/// The name and value of the variable in lower case, or else in upper case. Empty is unset.
fn variable(name: &str) -> Option<(String, String)> {
    [name.to_owned(), name.to_uppercase()]
        .into_iter()
        .find_map(|name| {
            let value = env::var_os(&name)?.to_string_lossy().trim().to_owned();
            (!value.is_empty()).then_some((name, value))
        })
}

fn parse(value: &str) -> Result<Url> {
    let (scheme, rest) = value
        .split_once("://")
        .filter(|(scheme, _)| !scheme.contains(':'))
        .unwrap_or(("http", value));
    let scheme = match scheme.to_lowercase().as_str() {
        // As GNOME's settings write it.
        "socks" => "socks5".to_owned(),
        other => other.to_owned(),
    };
    ensure!(
        SCHEMES.contains(&scheme.as_str()),
        "{scheme}:// is none of {}",
        SCHEMES.join(", ")
    );
    // A login is taken as written, as in `DOMAIN\user`, though it may be percent-encoded too.
    let rest = match rest.rsplit_once('@') {
        Some((login, host)) => format!("{}@{host}", utf8_percent_encode(login, ENDS_A_LOGIN)),
        None => rest.into(),
    };
    let mut url = Url::parse(&format!("{scheme}://{rest}"))?;
    ensure!(url.has_host(), "it names no host");
    if scheme.starts_with("socks") && url.port().is_none() {
        _ = url.set_port(Some(1080));
    }
    Ok(url)
}

/// Whether a `no_proxy` list holds `host`: as a name, a domain above it, an address or a range.
fn exempts(list: &str, host: &str) -> bool {
    let host = host.trim_end_matches('.');
    let holds = |entry: &str| match host.parse::<IpAddr>() {
        Ok(address) => {
            entry.trim_matches(['[', ']']).parse() == Ok(address)
                || entry
                    .parse()
                    .is_ok_and(|range: IpNet| range.contains(&address))
        }
        Err(_) => {
            let domain = entry
                .trim_start_matches('*')
                .trim_matches('.')
                .to_lowercase();
            host == domain || host.ends_with(&format!(".{domain}"))
        }
    };
    // `192.168.*` is not curl's, but is common.
    let starts = |entry: &str| {
        entry
            .strip_suffix('*')
            .is_some_and(|it| host.starts_with(it))
    };
    list.split([',', ' ', '\t'])
        .any(|entry| starts(entry) || holds(entry))
}

#[cfg(test)]
mod tests {
    use super::exempts;

    #[test]
    fn no_proxy_takes_names_domains_addresses_and_ranges() {
        let list = "Example.org , .lan *.test,10.0.0.0/8, [::1],fd00::/8,192.168.*,,";
        let exempt =
            "example.org a.example.org. lan a.b.lan a.test 10.1.2.3 ::1 fd12::1 192.168.0.9";
        for host in exempt.split(' ') {
            assert!(exempts(list, host), "{host}");
        }
        for host in "badexample.org example.org.uk plan 11.0.0.1 ::2 192.169.0.9".split(' ') {
            assert!(!exempts(list, host), "{host}");
            assert!(exempts("*", host), "{host}");
        }
    }
}
