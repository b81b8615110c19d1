//! `F` of a signed row at one node, and `M` of a middle row, modulo the prime.
//!
//! `F` sums, over the ways to give each axis a pair of the row's cells, the product of
//! `2 cos(difference · t)`. Four *head* cells face the first two axes and the *tail* faces the
//! others. Each side's share depends only on the gaps between its cells, so it is in a table,
//! and a row of order 8 takes 70 products instead of 2,520.

use seq_macro::seq;

use super::modular::{inverse, power};
use crate::sets::permutations;

/// More than any difference of two cells. Being odd, it spreads the table over the cache sets.
const SPAN: usize = 65;
const ENTRIES: usize = SPAN * SPAN * SPAN;

pub struct RowValues {
    prime: u64,
    /// `2 cos(d t)` for each axis.
    cosines: Vec<[u64; SPAN]>,
    /// A head's share and a tail's, by the gaps between their cells.
    shares: Vec<[u32; 2]>,
}

impl RowValues {
    /// `root` stands for the angle `π / 2K`, and `node` has the `k` of each axis.
    pub fn new(order: usize, prime: u64, root: u64, node: &[u8]) -> Self {
        let cosines = node.iter().map(|&k| {
            let turns =
                [root, inverse(root, prime)].map(|root| power(root, 2 * u64::from(k) + 1, prime));
            std::array::from_fn(|d| {
                turns
                    .iter()
                    .map(|&turn| power(turn, d as u64, prime))
                    .sum::<u64>()
                    % prime
            })
        });
        let mut values = Self {
            prime,
            cosines: cosines.collect(),
            shares: vec![[0; 2]; ENTRIES],
        };
        let (head, span) = (head_cells(order), (order * order) as i32);
        values.tabulate(0, head, 0..head / 2, span, &mut vec![0]);
        values.tabulate(1, order - head, head / 2..node.len(), span, &mut vec![0]);
        values
    }

    /// `F` of a row of `ORDER` ascending cells, below 2^59 but not reduced.
    #[inline(always)]
    pub fn row<const ORDER: usize>(&self, cells: &[i32; 8]) -> u64 {
        let shares = &self.shares[..ENTRIES];
        let mut sum = 0;
        // Unrolled, so that each place in the table is a few additions of shared terms.
        seq!(NTH in 0..70 {
            if let Some(head) = const { nth_head(ORDER, NTH) } {
                let tail = head ^ ((1 << ORDER) - 1);
                sum += u64::from(shares[entry(cells, head)][0]) * u64::from(shares[entry(cells, tail)][1]);
            }
        });
        sum
    }

    /// `M` of the magnitudes in the left half of a middle row.
    pub fn middle_row(&self, magnitudes: &[usize]) -> u64 {
        let product = |order: &Vec<usize>| {
            order
                .iter()
                .zip(&self.cosines)
                .fold(1, |product, (&m, cosines)| {
                    product * cosines[m] % self.prime
                })
        };
        permutations(magnitudes).iter().map(product).sum()
    }

    /// Fills in one side's shares for all ascending `cells` below `span` that start like these.
    fn tabulate(
        &mut self,
        side: usize,
        size: usize,
        axes: std::ops::Range<usize>,
        span: i32,
        cells: &mut Vec<i32>,
    ) {
        if cells.len() >= size {
            let mut padded = [0; 8];
            padded[..cells.len()].copy_from_slice(cells);
            let all = (1 << size) - 1;
            self.shares[entry(&padded, all)][side] =
                self.share(cells, all, &self.cosines[axes]) as u32;
            return;
        }
        for cell in cells[cells.len() - 1] + 1..span {
            cells.push(cell);
            self.tabulate(side, size, axes.clone(), span, cells);
            cells.pop();
        }
    }

    /// The sum over the ways to give each of `axes` a pair of the `unused` cells.
    fn share(&self, cells: &[i32], unused: u32, axes: &[[u64; SPAN]]) -> u64 {
        let Some((cosines, other_axes)) = axes.split_first() else {
            return 1;
        };
        let mut sum = 0;
        for high in crate::sets::members(unused) {
            for low in crate::sets::members(unused & ((1 << high) - 1)) {
                let cosine = cosines[(cells[high as usize] - cells[low as usize]) as usize];
                sum += cosine * self.share(cells, unused ^ (1 << high | 1 << low), other_axes);
            }
        }
        if sum < self.prime {
            sum
        } else {
            sum % self.prime
        }
    }
}

const fn head_cells(order: usize) -> usize {
    if order < 4 { 2 } else { 4 }
}

/// The `nth` choice of a row's head cells, as a mask.
const fn nth_head(order: usize, nth: usize) -> Option<u32> {
    let (mut head, mut passed) = ((1u32 << head_cells(order)) - 1, 0);
    while passed < nth && head < 1 << order {
        // Gosper's step to the next mask with as many bits.
        let carried = head + (1 << head.trailing_zeros());
        head = carried | (head ^ carried) >> (2 + head.trailing_zeros());
        passed += 1;
    }
    if head < 1 << order { Some(head) } else { None }
}

/// The table's place for the gaps between at most four `chosen` cells.
#[inline(always)]
fn entry(cells: &[i32; 8], mut chosen: u32) -> usize {
    let (mut place, mut weight) = (0, 1);
    seq!(_ in 0..3 {
        let low = chosen.trailing_zeros() as usize;
        chosen &= chosen.wrapping_sub(1);
        if chosen != 0 {
            place += weight * cells[chosen.trailing_zeros() as usize] - weight * cells[low];
        }
        weight *= SPAN as i32;
    });
    let _ = weight;
    place as u32 as usize
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::glynn::Residues;

    /// The definition, term by term, in the order's 2,520 arrangements.
    fn direct_sum(cells: [i32; 8], prime: u64, root: u64, node: &[u8]) -> (u64, usize) {
        let powers: Vec<u64> = std::iter::successors(Some(1), |power| Some(power * root % prime))
            .take(452)
            .collect();
        let (mut sum, mut terms) = (0, 0);
        for row in permutations(&cells)
            .iter()
            .filter(|row| row.chunks(2).all(|pair| pair[0] < pair[1]))
        {
            let factors = row.chunks(2).zip(node).map(|(pair, &k)| {
                let exponent = (pair[1] - pair[0]) as usize * (2 * usize::from(k) + 1) % 452;
                powers[exponent] + powers[(452 - exponent) % 452]
            });
            sum += factors.fold(1, |product, factor| product * factor % prime);
            terms += 1;
        }
        (sum % prime, terms)
    }

    #[test]
    fn rows_of_order_8_match_the_direct_sum() {
        let residues = Residues::new(8).unwrap();
        let mut random = rand_pcg::Pcg64::seed_from_u64(8);
        for (&prime, &root) in residues.primes().iter().zip(residues.roots()) {
            let (prime, root) = (u64::from(prime), u64::from(root));
            let node: [u8; 4] = std::array::from_fn(|_| random.random_range(0..113));
            let values = RowValues::new(8, prime, root, &node);
            let mut rows = vec![[0, 1, 2, 3, 60, 61, 62, 63]];
            for _ in 0..8 {
                let mut all: Vec<i32> = (0..64).collect();
                all.shuffle(&mut random);
                all[..8].sort_unstable();
                rows.push(all[..8].try_into().unwrap());
            }
            for cells in rows {
                assert_eq!(
                    (values.row::<8>(&cells) % prime, 2520),
                    direct_sum(cells, prime, root, &node)
                );
            }
        }
    }
}
