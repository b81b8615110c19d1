//! Where a request comes from, and which addresses count as one network.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use ipnet::IpNet;

/// A keyed hash of a public network. Addresses themselves are never stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network(pub i64);

const CARRIER_NAT: IpNet = IpNet::new_assert(IpAddr::V4(Ipv4Addr::new(100, 64, 0, 0)), 10);

/// The IPv4 /24 or IPv6 /48 of a public address.
pub fn public_network(address: IpAddr) -> Option<IpNet> {
    let address = address.to_canonical();
    let (is_private, prefix) = match address {
        IpAddr::V4(v4) => (v4.is_private() || v4.is_link_local(), 24),
        IpAddr::V6(v6) => (v6.is_unique_local() || v6.is_unicast_link_local(), 48),
    };
    let is_local = is_private || address.is_loopback() || CARRIER_NAT.contains(&address);
    (!is_local).then(|| IpNet::new_assert(address, prefix).trunc())
}

pub fn is_trusted(address: IpAddr, proxies: &[IpNet]) -> bool {
    let address = address.to_canonical();
    proxies.iter().any(|proxy| proxy.contains(&address))
}

/// The client's address, given the connection's `peer` and the `X-Forwarded-For` list.
///
/// Each proxy appends the address that it saw, and the client can write anything before that. So
/// the list is read from the right, and only for as long as a trusted proxy vouches for it.
pub fn client_address(peer: IpAddr, forwarded_for: &str, proxies: &[IpNet]) -> IpAddr {
    let mut client = peer;
    for hop in forwarded_for.rsplit(',').map(str::trim) {
        let with_port = || hop.parse().map(|socket: SocketAddr| socket.ip());
        match hop.parse().or_else(|_| with_port()) {
            Ok(address) if is_trusted(client, proxies) => client = address,
            _ => break,
        }
    }
    client.to_canonical()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn network(address: &str) -> Option<String> {
        public_network(address.parse().unwrap()).map(|net| net.to_string())
    }

    #[test]
    fn public_addresses_fall_into_networks() {
        assert_eq!(network("203.0.113.9").unwrap(), "203.0.113.0/24");
        assert_eq!(network("::ffff:203.0.113.9").unwrap(), "203.0.113.0/24");
        assert_eq!(network("2001:db8:1:2::3").unwrap(), "2001:db8:1::/48");
        for private in ["127.0.0.2", "10.1.2.3", "192.168.0.7", "100.64.0.1"] {
            assert_eq!(network(private), None);
        }
        for private in ["::1", "fd00::1", "fe80::1", "::ffff:172.16.0.1"] {
            assert_eq!(network(private), None);
        }
    }

    #[test]
    fn only_trusted_proxies_are_believed() {
        let proxies = ["127.0.0.0/8".parse().unwrap()];
        let client = |peer: &str, list| client_address(peer.parse().unwrap(), list, &proxies);
        for (peer, list, expected) in [
            ("192.0.2.1", "203.0.113.9", "192.0.2.1"),
            ("127.0.0.1", "203.0.113.9", "203.0.113.9"),
            ("::ffff:127.0.0.1", "203.0.113.9:4711", "203.0.113.9"),
            ("127.0.0.1", "192.0.2.7, 203.0.113.9", "203.0.113.9"),
            ("127.0.0.1", "junk, 203.0.113.9, 127.0.0.2", "203.0.113.9"),
            ("127.0.0.1", "203.0.113.9, junk", "127.0.0.1"),
            ("127.0.0.1", "", "127.0.0.1"),
        ] {
            assert_eq!(client(peer, list).to_string(), expected, "{peer} {list}");
        }
    }
}
