//! Who a request is from, and when two senders count as one.

use super::network::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VolunteerId(pub i64);

impl VolunteerId {
    /// The server's own volunteer.
    pub const LOCAL: Self = Self(0);
}

/// A volunteer, and the public network that they speak from, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Party {
    pub volunteer: VolunteerId,
    pub network: Option<Network>,
}

/// What limits apply to, since accounts are free: a public network, or at a private address the
/// volunteer alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Source(pub i64);

impl Party {
    /// Sources are spread evenly over all 64 bits.
    pub fn source(self) -> Source {
        const GOLDEN_RATIO: i64 = 0x9e37_79b9_7f4a_7c15_u64 as i64;
        let of_volunteer = self.volunteer.0.wrapping_mul(GOLDEN_RATIO);
        Source(self.network.map_or(of_volunteer, |network| network.0))
    }

    pub fn shares_network_with(self, other: Self) -> bool {
        self.network.is_some() && self.network == other.network
    }

    /// Whether these two can confirm each other.
    pub fn is_independent_of(self, other: Self) -> bool {
        self.volunteer != other.volunteer && !self.shares_network_with(other)
    }
}
