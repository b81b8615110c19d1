//! Finds out who a request is from, and limits what one address can ask for.

use std::collections::HashMap;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::extract::Request;
use governor::clock::Clock;
use governor::{DefaultDirectRateLimiter, DefaultKeyedRateLimiter, Quota, RateLimiter};
use ipnet::IpNet;

use crate::error::{Error, Result};
use crate::trust::network::{client_address, is_trusted};

const BURST_SECONDS: NonZeroU32 = NonZeroU32::new(5).unwrap();
const SIGN_UP_BURST: NonZeroU32 = NonZeroU32::new(200).unwrap();
const SIGN_UPS_AN_HOUR: NonZeroU32 = NonZeroU32::new(240).unwrap();
const CONNECTIONS_PER_ADDRESS: usize = 1000;

/// The other end of the connection, which may be a proxy.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

#[derive(Clone, Copy)]
pub struct ClientAddress(pub IpAddr);

pub struct Limits {
    trusted_proxies: Vec<IpNet>,
    by_address: Option<ByAddress>,
    warnings: DefaultDirectRateLimiter,
}

struct ByAddress {
    requests: DefaultKeyedRateLimiter<IpNet>,
    /// The batches of runs, beyond each one's first. They cost the writer what requests do.
    batches: DefaultKeyedRateLimiter<IpNet>,
    sign_ups: DefaultKeyedRateLimiter<IpNet>,
    seats: Mutex<HashMap<IpNet, Seat>>,
}

/// Each open connection holds a clone of its address's seat, so the clones count the connections.
pub type Seat = Arc<()>;

impl ByAddress {
    fn seats(&self) -> MutexGuard<'_, HashMap<IpNet, Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One IPv6 customer can have a whole /48, so that counts as one address.
fn site_of(address: IpAddr) -> IpNet {
    let address = address.to_canonical();
    IpNet::new_assert(address, if address.is_ipv4() { 32 } else { 48 }).trunc()
}

impl Limits {
    pub fn new(requests_a_second: u32, trusted_proxies: Vec<IpNet>) -> Self {
        let quota = NonZeroU32::new(requests_a_second)
            .map(|rate| Quota::per_second(rate).allow_burst(rate.saturating_mul(BURST_SECONDS)));
        let by_address = quota.map(|quota| ByAddress {
            requests: RateLimiter::keyed(quota),
            batches: RateLimiter::keyed(quota),
            sign_ups: RateLimiter::keyed(
                Quota::per_hour(SIGN_UPS_AN_HOUR).allow_burst(SIGN_UP_BURST),
            ),
            seats: Mutex::default(),
        });
        let warnings = RateLimiter::direct(Quota::per_minute(NonZeroU32::MIN));
        Self {
            trusted_proxies,
            by_address,
            warnings,
        }
    }

    /// Notes whom a request is from, and counts it. Only the API is limited: pages and assets cost
    /// little, and a classroom loads them all at once.
    pub fn admit(&self, request: &mut Request) -> Result<()> {
        let peer = request.extensions().get().copied();
        let peer = peer.ok_or_else(|| Error::Internal("a request has no peer".into()))?;
        let address = self.client_of(peer, request);
        request.extensions_mut().insert(address);
        let is_limited = |_: &_| request.uri().path().starts_with("/api/");
        let limits = self.by_address.as_ref().filter(is_limited);
        limits.map_or(Ok(()), |limits| count(&limits.requests, address))
    }

    pub fn count_sign_up(&self, address: ClientAddress) -> Result<()> {
        self.by_address
            .as_ref()
            .map_or(Ok(()), |limits| count(&limits.sign_ups, address))
    }

    /// The length of run that an address may have now: from 1 to what it `asked` for.
    pub fn allow_run(&self, address: ClientAddress, asked: u64) -> u64 {
        let limits = self.by_address.as_ref();
        let is_allowed = |_: &u64| limits.is_none_or(|it| count(&it.batches, address).is_ok());
        1 + (1..asked).take_while(is_allowed).count() as u64
    }

    /// Something for a new connection to hold, or `None` if its address has too many.
    pub fn seat(&self, Peer(peer): Peer) -> Option<Seat> {
        let limits = self.by_address.as_ref();
        let Some(limits) = limits.filter(|_| !is_trusted(peer, &self.trusted_proxies)) else {
            return Some(Seat::default());
        };
        let mut seats = limits.seats();
        let seat = seats.entry(site_of(peer)).or_default();
        (Arc::strong_count(seat) <= CONNECTIONS_PER_ADDRESS).then(|| seat.clone())
    }

    /// Forgets, once a minute, the addresses that have gone quiet. Never returns.
    pub async fn keep_tidy(&self) {
        loop {
            tokio::time::sleep(Duration::from_secs(60)).await;
            if let Some(limits) = &self.by_address {
                limits.requests.retain_recent();
                limits.batches.retain_recent();
                limits.sign_ups.retain_recent();
                limits.seats().retain(|_, seat| Arc::strong_count(seat) > 1);
            }
        }
    }

    fn client_of(&self, Peer(peer): Peer, request: &Request) -> ClientAddress {
        let lines = request.headers().get_all("x-forwarded-for").iter();
        let lines: Vec<_> = lines
            .map(|line| String::from_utf8_lossy(line.as_bytes()))
            .collect();
        if !lines.is_empty()
            && !is_trusted(peer, &self.trusted_proxies)
            && self.warnings.check().is_ok()
        {
            tracing::warn!(
                "ignoring X-Forwarded-For from a peer that is not a --trusted-proxy; \
                 behind an untrusted proxy all volunteers look like one address"
            );
        }
        ClientAddress(client_address(
            peer,
            &lines.join(","),
            &self.trusted_proxies,
        ))
    }
}

fn count(
    limiter: &DefaultKeyedRateLimiter<IpNet>,
    ClientAddress(address): ClientAddress,
) -> Result<()> {
    let counted = limiter.check_key(&site_of(address));
    counted.map_err(|refused| Error::RateLimited(refused.wait_time_from(limiter.clock().now())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_has_only_so_many_connections_and_a_proxy_any_number() {
        let limits = Limits::new(1, vec!["127.0.0.1/32".parse().unwrap()]);
        let seats = |address: &str| -> Vec<Seat> {
            let peer = Peer(address.parse().unwrap());
            (0..1001).filter_map(|_| limits.seat(peer)).collect()
        };
        let held = seats("2001:db8:1:1::1");
        assert_eq!(held.len(), 1000);
        assert_eq!(seats("2001:db8:1:2::2").len(), 0);
        assert_eq!(seats("127.0.0.1").len(), 1001);
        drop(held);
        assert_eq!(seats("2001:db8:1:2::2").len(), 1000);
    }
}
