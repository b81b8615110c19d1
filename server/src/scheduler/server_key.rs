//! The server's secret key, which hashes networks and signs the IDs of leases.

use hmac::{Hmac, KeyInit, Mac};
use ipnet::IpNet;
use sha2::Sha256;

use crate::trust::network::Network;

#[derive(Clone)]
pub struct ServerKey(Hmac<Sha256>);

impl ServerKey {
    pub fn new(secret: [u8; 32]) -> Self {
        Self(Hmac::new_from_slice(&secret).expect("HMAC takes a key of any length"))
    }

    pub fn mac(&self, message: &str) -> Hmac<Sha256> {
        self.0.clone().chain_update(message)
    }

    pub fn hash_network(&self, network: IpNet) -> Network {
        let hash = self
            .mac(&format!("network {network}"))
            .finalize()
            .into_bytes();
        Network(i64::from_be_bytes(std::array::from_fn(|at| hash[at])))
    }

    pub fn database_id(&self) -> String {
        hex::encode(&self.mac("database").finalize().into_bytes()[..8])
    }
}
