//! The connection to one address, directly or through a proxy.

use std::path::PathBuf;
use std::time::Duration;

use reqwest::blocking::Client;
use reqwest::{Method, redirect};
use serde::Serialize;

use crate::certificates;
use crate::proxy::{self, Proxy};
use crate::reply::{Failure, Reply};
use crate::server_url::ServerUrl;

const TIMEOUT: Duration = Duration::from_secs(20);
/// Shorter than the whole request's, so that a firewall that drops packets shows as such.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub struct Connection {
    pub url: ServerUrl,
    /// The ways to the server, each with the variable that names its proxy. The one that last
    /// connected comes first.
    ways: Vec<(Client, Option<String>)>,
}

impl Connection {
    pub fn new(url: ServerUrl, pem_file: &Option<PathBuf>) -> anyhow::Result<Self> {
        let way = |proxy: Option<Proxy>| {
            // A broken `SSL_CERT_FILE` must not stop those who need no certificate.
            let has_tls =
                url.is_https() || proxy.as_ref().is_some_and(|it| it.url.scheme() == "https");
            let tls = certificates::tls_config(pem_file.as_deref().filter(|_| has_tls))?;
            let mut client = Client::builder()
                .tls_backend_preconfigured(tls)
                .redirect(redirect::Policy::none())
                .connect_timeout(CONNECT_TIMEOUT)
                .user_agent(concat!("loshu/", env!("CARGO_PKG_VERSION")))
                .no_proxy();
            if let Some(proxy) = &proxy {
                client = client.proxy(reqwest::Proxy::all(proxy.url.clone())?);
            }
            Ok((client.build()?, proxy.map(|proxy| proxy.variable)))
        };
        let ways = proxy::for_server(&url)?
            .into_iter()
            .map(way)
            .collect::<anyhow::Result<_>>()?;
        Ok(Self { url, ways })
    }

    pub fn send(
        &mut self,
        method: Method,
        route: &str,
        token: Option<&str>,
        body: Option<&impl Serialize>,
    ) -> Result<Reply, Failure> {
        let mut failures = Vec::new();
        for (index, (client, variable)) in self.ways.iter().enumerate() {
            let mut request = client.request(method.clone(), self.url.of_route(route));
            if let Some(token) = token {
                request = request.bearer_auth(token);
            }
            if let Some(body) = body {
                request = request.json(body);
            } else if method != Method::GET {
                // Some proxies refuse a POST that states no length.
                request = request.header("content-length", 0);
            }
            let (failure, may_have_arrived) = match request.timeout(TIMEOUT).send().map(Reply::read)
            {
                Ok(Ok(reply)) => {
                    self.ways.rotate_left(index);
                    return Ok(reply);
                }
                Ok(Err(error)) => (Failure::unanswered(&error), true),
                Err(error) => (Failure::unanswered(&error), !error.is_connect()),
            };
            failures.push(match (failure, variable) {
                (Failure::Temporary { cause, .. }, Some(variable)) => {
                    Failure::temporary(format!("{cause}, by way of the proxy in {variable}"))
                }
                (failure, _) => failure,
            });
            if may_have_arrived {
                break;
            }
        }
        let both = |first, second| match (first, second) {
            (untrusted @ Failure::Untrusted(_), _) | (_, untrusted @ Failure::Untrusted(_)) => {
                untrusted
            }
            (first, second) => Failure::temporary(format!("{first}; and {second}")),
        };
        Err(failures.into_iter().reduce(both).expect("there is a way"))
    }
}
