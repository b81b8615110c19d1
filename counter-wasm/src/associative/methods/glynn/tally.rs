//! From the residues of all units to the total.

use super::residues::Residues;
use crate::associative::vocabulary::orders::divisor;
use crate::count::Sum;
use crate::math::number_theory::{chinese_remainder, inverse, power};

/// The weighted sum of the residues so far, for each prime.
#[derive(Clone, Debug)]
pub struct ResidueTally {
    residues: Residues,
    sums: Vec<u64>,
    seen: Vec<bool>,
    spoiled: bool,
}

impl ResidueTally {
    pub fn new(residues: Residues) -> Self {
        let sums = vec![0; residues.primes().len()];
        let seen = vec![false; residues.last_id() as usize];
        Self {
            residues,
            sums,
            seen,
            spoiled: false,
        }
    }
}

impl Sum for ResidueTally {
    /// An ID that is repeated or does not exist spoils the tally: it will give no total.
    fn add(&mut self, id: u32, residue: u64) {
        match self.seen.get_mut(id.wrapping_sub(1) as usize) {
            Some(seen) if !*seen => *seen = true,
            _ => return self.spoiled = true,
        }
        let prime = u64::from(self.residues.prime_of(id));
        let weight = self.residues.weight(self.residues.node_of(id));
        let sum = &mut self.sums[self.residues.prime_index(id)];
        *sum = (*sum + residue % prime * weight) % prime;
    }

    fn total(&self) -> Option<u128> {
        if self.spoiled || self.seen.contains(&false) {
            return None;
        }
        Some(total_of_sums(&self.residues, &self.sums))
    }
}

/// The total, from the weighted sum of all nodes for each prime. The primes recover its quotient
/// by the divisor.
pub fn total_of_sums(residues: &Residues, sums: &[u64]) -> u128 {
    let divisor = divisor(residues.order());
    let quotients = sums.iter().zip(residues.primes()).map(|(sum, &prime)| {
        let prime = u64::from(prime);
        let total = sum * scale(residues, prime) % prime;
        (total * inverse(divisor as u64, prime) % prime, prime)
    });
    chinese_remainder(quotients) * divisor
}

/// What the `answers` from ID `first` on add to the total, modulo the only prime.
pub fn share_of_total(residues: &Residues, first: u32, answers: &[u64]) -> u32 {
    let prime = u64::from(residues.primes()[0]);
    let terms = (first..)
        .zip(answers)
        .map(|(id, answer)| answer % prime * residues.weight(residues.node_of(id)) % prime);
    (terms.sum::<u64>() % prime * scale(residues, prime) % prime) as u32
}

/// The total is `(2^h / 8) · Σ weight · value / K^h`. This is the factor of that sum.
fn scale(residues: &Residues, prime: u64) -> u64 {
    let axes = residues.axes() as u64;
    let points = power(residues.angles().into(), axes, prime);
    (inverse(8 * points, prime) << axes) % prime
}
