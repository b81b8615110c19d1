//! `F` of a signed row at one node, and `M` of a middle row, modulo the prime.
//!
//! `F` sums, over the ways to give each axis a pair of the row's cells, the product of
//! `2 cos(difference · t)`. Four *head* cells face the first two axes and the *tail* faces the
//! others. Each side's share depends only on how far its cells are above the lowest of them, so
//! it is in a table, and a row of order 8 takes 70 products instead of 2,520.

use seq_macro::seq;

use super::modular::{inverse, power};
use super::places::{GROUP, Group, Places, head_cells};
use crate::sets::binomial;

/// More than any difference of two cells.
const SPAN: usize = 64;

type Cosines = [u64; SPAN];

pub struct RowValues {
    order: usize,
    prime: u64,
    /// `2 cos(d t)` for each axis.
    cosines: Vec<Cosines>,
    /// A head's share and a tail's, at their [`Places`].
    /// It is long enough for any `u16`, which spares the bounds checks.
    shares: Vec<[u32; 2]>,
}

impl RowValues {
    pub fn new(order: usize) -> Self {
        Self {
            order,
            prime: 0,
            cosines: Vec::new(),
            shares: vec![[0; 2]; 1 << 16],
        }
    }

    /// Moves on to a `node`, which has the `k` of each axis. `root` stands for the angle `π / 2K`.
    pub fn load(&mut self, prime: u64, root: u64, node: &[u8]) {
        let cosines = |&k: &u8| {
            let turns =
                [root, inverse(root, prime)].map(|root| power(root, 2 * u64::from(k) + 1, prime));
            let mut powers = [1, 1];
            std::array::from_fn(|_| {
                let sum = (powers[0] + powers[1]) % prime;
                powers = [0, 1].map(|side| powers[side] * turns[side] % prime);
                sum
            })
        };
        (self.prime, self.cosines) = (prime, node.iter().map(cosines).collect());
        let head = head_cells(self.order);
        let axes = self.cosines.split_at(head / 2);
        for (side, (cells, axes)) in [(head, axes.0), (self.order - head, axes.1)]
            .into_iter()
            .enumerate()
        {
            let mut entries = self.shares.iter_mut();
            for_each_shape(cells, self.order * self.order, |heights| {
                entries.next().expect("fewer than 2^16 shapes")[side] =
                    (share(heights, axes) % prime) as u32;
            });
        }
    }

    /// `F` of a group of rows, below 2^59 but not reduced. It stays out of the vector code,
    /// where the compiler would use gathers, which are slower than these plain loads.
    #[inline(never)]
    pub fn rows<const ORDER: usize>(&self, places: &Places) -> [u64; GROUP] {
        let shares = &self.shares[..1 << 16];
        let mut sums = [0; GROUP];
        for (row, sum) in sums.iter_mut().enumerate() {
            let share =
                |places: &Group, side: usize| u64::from(shares[usize::from(places[row])][side]);
            seq!(CHOICE in 0..35 {
                if CHOICE < binomial(ORDER, head_cells(ORDER)) {
                    let [head, tail] = &places.choices[CHOICE];
                    *sum += share(head, 0) * share(tail, 1);
                    if ORDER == 8 {
                        *sum += share(tail, 0) * share(head, 1);
                    }
                }
            });
        }
        sums
    }

    /// `M` of the magnitudes in the left half of a middle row, which are at most three.
    pub fn middle_row(&self, magnitudes: &[usize]) -> u64 {
        let cosine = |axis: usize, place: usize| self.cosines[axis][magnitudes[place]];
        let last_two =
            |a, b| (cosine(1, a) * cosine(2, b) + cosine(1, b) * cosine(2, a)) % self.prime;
        match magnitudes.len() {
            1 => cosine(0, 0),
            2 => cosine(0, 0) * cosine(1, 1) + cosine(0, 1) * cosine(1, 0),
            _ => (0..3)
                .map(|first| cosine(0, first) * last_two((first + 1) % 3, (first + 2) % 3))
                .sum(),
        }
    }
}

/// Visits the heights of at most four `cells` below `span`, the lowest at 0, in colex order.
fn for_each_shape(cells: usize, span: usize, mut visit: impl FnMut(&[usize])) {
    let mut heights = [0, 1, 2, 3];
    let heights = &mut heights[..cells];
    loop {
        visit(heights);
        let has_room =
            |&place: &usize| heights[place] + 1 < heights.get(place + 1).copied().unwrap_or(span);
        let Some(raised) = (1..cells).find(has_room) else {
            return;
        };
        heights[raised] += 1;
        (1..raised).for_each(|place| heights[place] = place);
    }
}

/// The sum over the ways to give each of at most two `axes` a pair of these cells.
#[inline(always)]
fn share(heights: &[usize], axes: &[Cosines]) -> u64 {
    match (axes, heights) {
        ([first, second], &[_, b, c, d]) => {
            let either_way = |x: usize, y: usize| first[x] * second[y] + first[y] * second[x];
            either_way(b, d - c) + either_way(c, d - b) + either_way(d, c - b)
        }
        ([only], _) => (0..heights.len())
            .flat_map(|high| (0..high).map(move |low| only[heights[high] - heights[low]]))
            .sum(),
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::glynn::Residues;
    use crate::sets::permutations;

    /// The definition, term by term, in the order's 2,520 arrangements.
    fn direct_sum(cells: [u8; 8], prime: u64, root: u64, node: &[u8]) -> (u64, usize) {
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
            let mut values = RowValues::new(8);
            values.load(prime, root, &node);
            let mut rows = vec![[0, 1, 2, 3, 60, 61, 62, 63]];
            for _ in 0..8 {
                let mut all: Vec<u8> = (0..64).collect();
                all.shuffle(&mut random);
                all[..8].sort_unstable();
                rows.push(all[..8].try_into().unwrap());
            }
            let packed: Vec<_> = rows
                .iter()
                .map(|&cells| u64::from_le_bytes(cells))
                .collect();
            let mut places = Places::new();
            places.find::<8>(&packed);
            for (cells, value) in rows.into_iter().zip(values.rows::<8>(&places)) {
                assert_eq!((value % prime, 2520), direct_sum(cells, prime, root, &node));
            }
        }
    }
}
