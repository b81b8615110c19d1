//! True and false answers for campaigns by terms.

use loshu::protocol::Lease;

use super::{count, problem, truth};

/// What two colluders can send for a term.
#[derive(Clone, Copy, Debug)]
pub enum Forgery {
    /// One unit is 1 too high, so the term does not fit.
    OneUnit,
    /// One node is too high by the same amount for every prime, so the term fits.
    EveryPrime,
    Zeros,
}

impl Forgery {
    pub const ALL: [Self; 3] = [Self::OneUnit, Self::EveryPrime, Self::Zeros];

    /// The answers for a lease, which are right outside `term`.
    pub fn answers(self, lease: &Lease, term: u32) -> Vec<u64> {
        let problem = problem(&lease.campaign);
        let ids = problem.terms().unwrap().ids(term);
        let node_and_prime = |id| {
            let columns = problem.columns(id).unwrap();
            let (node, prime) = columns.rsplit_once(',').unwrap();
            (node.to_owned(), prime.parse::<u64>().unwrap())
        };
        let forge = |(id, right): (u32, u64)| {
            let (node, prime) = node_and_prime(id);
            match self {
                Self::OneUnit if id == *ids.start() => (right + 1) % prime,
                Self::EveryPrime if node == node_and_prime(*ids.start()).0 => (right + 24) % prime,
                Self::Zeros if ids.contains(&id) => 0,
                _ => right,
            }
        };
        (lease.first..).zip(truth(lease)).map(forge).collect()
    }
}

/// The running sum after each term.
pub fn true_running_sums(campaign: &str) -> Vec<i128> {
    let problem = problem(campaign);
    let (terms, mut weighted) = (problem.terms().unwrap(), 0);
    let add = |term| {
        let value = terms.value(term, &count(campaign, terms.ids(term)));
        weighted += value.unwrap() * i128::from(terms.weight(term));
        terms.running_sum(weighted)
    };
    (1..=terms.count()).map(add).collect()
}
