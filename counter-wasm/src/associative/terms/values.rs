//! From residues to the value of a term, and from values to the running sum and the total.

use super::numbering::Numbering;
use crate::associative::methods::glynn::{Folded, total_of_sums};
use crate::count::Sum;
use crate::math::number_theory::nearest_remainder;
use crate::math::sets::factorial;

/// A term fits if it leaves this many bits of the product of its primes unused.
const SPARE_BITS: u32 = 13;

/// The sum of a term's residues for each of its primes.
type Sums = [u32; 5];

fn add_residue(sum: &mut u32, residue: u64, prime: u32) {
    *sum = (*sum + (residue % u64::from(prime)) as u32) % prime;
}

/// The integer nearest 0 that the answers for all of a term's IDs stand for, unless it overflows.
pub fn of_answers(numbering: &Numbering, term: u32, answers: &[u64]) -> Option<i128> {
    let primes = numbering.primes(term);
    let nodes = numbering.term(term).node_count() as usize;
    if answers.len() != nodes * primes.len() {
        return None;
    }
    let mut sums = Sums::default();
    for (index, &residue) in answers.iter().enumerate() {
        add_residue(&mut sums[index / nodes], residue, primes[index / nodes]);
    }
    nearest_remainder(&sums, primes)
}

/// Whether a value is a multiple of `h!` and small, as a wrong residue would hardly leave it.
pub fn fits(numbering: &Numbering, term: u32, value: i128) -> bool {
    // Five primes make 130 bits, so the last is multiplied in two halves.
    let (&last, others) = (numbering.primes(term).split_last()).expect("a term has primes");
    let others: u128 = others.iter().map(|&prime| u128::from(prime)).product();
    let (high, low) = (others >> SPARE_BITS, others % (1 << SPARE_BITS));
    let limit = high * u128::from(last) + ((low * u128::from(last)) >> SPARE_BITS);
    let row_orders = factorial(numbering.grid.axes() as u32);
    value.unsigned_abs() <= limit && value % i128::from(row_orders) == 0
}

/// `2^h / (8 · K^h)` times the sum, as a whole part and a fraction from 0 up to 1.
fn squares(numbering: &Numbering, weighted_sum: i128) -> (i128, (i128, i128)) {
    let axes = numbering.grid.axes() as u32;
    let denominator = 8 * i128::from(numbering.grid.angles()).pow(axes);
    let rest = weighted_sum.rem_euclid(denominator) << axes;
    let whole = (weighted_sum.div_euclid(denominator) << axes) + rest / denominator;
    (whole, (rest % denominator, denominator))
}

/// The squares that a sum of weight times value stands for, to the nearest integer.
pub fn nearest_squares(numbering: &Numbering, weighted_sum: i128) -> i128 {
    let (whole, (numerator, denominator)) = squares(numbering, weighted_sum);
    whole + i128::from(2 * numerator >= denominator)
}

/// The answers so far, added up for each term and prime.
#[derive(Clone, Debug)]
pub struct TermTally {
    numbering: &'static Numbering,
    sums: Vec<Sums>,
    seen: Vec<bool>,
    spoiled: bool,
}

impl TermTally {
    pub fn new(numbering: &'static Numbering) -> Self {
        let last_id = *numbering.term(numbering.count()).ids().end();
        Self {
            numbering,
            sums: vec![Sums::default(); numbering.count() as usize],
            seen: vec![false; last_id as usize],
            spoiled: false,
        }
    }

    /// As `folded` finds it. Its primes and the proved bound make this exact, whatever fits.
    fn total_by_primes(&self) -> Option<u128> {
        let folded = Folded::new(self.numbering.grid.order()).ok()?;
        let mut by_prime = vec![0; folded.residues().primes().len()];
        for (term, sums) in (1..).zip(&self.sums) {
            for (index, weighted) in by_prime.iter_mut().enumerate() {
                *weighted += self.numbering.weight(term) * u64::from(sums[index]);
                *weighted %= u64::from(self.numbering.grid.primes()[index]);
            }
        }
        Some(total_of_sums(folded.residues(), &by_prime))
    }

    /// From the terms' values, if they make a whole number of squares.
    fn total_by_values(&self) -> Option<u128> {
        let mut weighted_sum = 0i128;
        for (term, sums) in (1..).zip(&self.sums) {
            let value = nearest_remainder(sums, self.numbering.primes(term))?;
            let weighted = value.checked_mul(self.numbering.weight(term).into())?;
            weighted_sum = weighted_sum.checked_add(weighted)?;
        }
        let (whole, (numerator, _)) = squares(self.numbering, weighted_sum);
        whole.try_into().ok().filter(|_| numerator == 0)
    }
}

impl Sum for TermTally {
    /// An ID that is repeated or does not exist spoils the tally: it will give no total.
    fn add(&mut self, id: u32, residue: u64) {
        match self.seen.get_mut(id.wrapping_sub(1) as usize) {
            Some(seen) if !*seen => *seen = true,
            _ => return self.spoiled = true,
        }
        let (term, index) = (self.numbering.term_of(id), self.numbering.prime_index(id));
        let prime = self.numbering.grid.primes()[index];
        add_residue(&mut self.sums[term as usize - 1][index], residue, prime);
    }

    /// There is no total unless both ways to it agree.
    fn total(&self) -> Option<u128> {
        if self.spoiled || self.seen.contains(&false) {
            return None;
        }
        let total = self.total_by_values()?;
        (self.total_by_primes()? == total).then_some(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_fits_up_to_a_8192th_of_the_product_of_its_primes() {
        let numbering = Numbering::of(8).unwrap();
        // The largest multiples of 24 below that, for five primes and for four.
        for (term, largest) in [
            (1, 166_045_994_589_777_447_289_175_683_502_405_448),
            (8173, 2_474_850_295_366_496_719_207_975_176),
        ] {
            for sign in [1, -1] {
                assert!(fits(numbering, term, sign * largest));
                assert!(!fits(numbering, term, sign * (largest + 24)));
                assert!(!fits(numbering, term, sign * (largest - 12)));
            }
        }
    }

    #[test]
    fn a_running_sum_is_rounded_to_the_nearest_integer() {
        // At order 4, a weighted sum of 162 is one square.
        let rounded =
            [-82, -80, 80, 82, 7776].map(|sum| nearest_squares(Numbering::of(4).unwrap(), sum));
        assert_eq!(rounded, [-1, 0, 0, 1, 48]);
    }
}
