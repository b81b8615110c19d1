//! `F` of every signed row at one node, modulo the prime.
//!
//! Each place of a row gives the cell `x` there a weight: `e^(i x t)` left of the middle, with the
//! `t` of its axis, the inverse in the mirrored place, and 1 in the middle. `F` sums the product of
//! the weights over all orders of the cells, so it is a permanent. Expanding that by the places of
//! the row's high half makes it a dot product of the two halves' *minors*: 70 terms at order 8
//! instead of 40,320. A half is in dozens of rows, so a group's rows are a product of matrices.

use fearless_simd::prelude::*;
use seq_macro::seq;

use super::halves::{Cells, Group, High, half_sizes};
use super::products_f64::Multiplier;
use super::waves::{SPAN, Waves};
use crate::math::sets::{colex_subsets, members};

/// So many products of reduced values can be added exactly, and ten such runs hold any minors.
const RUN: usize = 7;
type Minors<S> = [[<S as Simd>::f64s; RUN]; 10];

/// The sums that stay in registers: for this many high halves, and two vectors of low ones.
const HIGHS: usize = 4;

#[derive(Clone, Copy)]
enum Half {
    High,
    Low,
}

/// A set of places, with each of its members and the set without that member.
struct Expansion {
    places: u8,
    terms: [[u8; 2]; 4],
}

impl Expansion {
    fn new(places: u32) -> Self {
        let mut terms = members(places).map(|place| [place as u8, (places ^ 1 << place) as u8]);
        Self {
            places: places as u8,
            terms: [(); 4].map(|()| terms.next().unwrap_or_default()),
        }
    }
}

pub struct RowValues<S: Simd> {
    order: usize,
    /// The sets of places, by their size.
    choices: Vec<Vec<u32>>,
    /// The same for the sizes 1 to 4, as their permanents are made.
    expansions: [Vec<Expansion>; 4],
    /// Each place's weight for each cell.
    weights: Vec<[f64; SPAN]>,
    /// The minors of the current group, for a vector of halves each.
    highs: Vec<Minors<S>>,
    lows: Vec<Minors<S>>,
    /// `F` for the current high halves, by low half.
    values: [Vec<f64>; HIGHS],
}

impl<S: Simd> RowValues<S> {
    pub fn new(order: usize) -> Self {
        let of_size = |size| colex_subsets(order, size).collect();
        Self {
            order,
            choices: (0..=order).map(of_size).collect(),
            expansions: [1, 2, 3, 4]
                .map(|size| colex_subsets(order, size).map(Expansion::new).collect()),
            weights: Vec::new(),
            highs: Vec::new(),
            lows: Vec::new(),
            values: Default::default(),
        }
    }

    /// Moves on to another node.
    pub fn load(&mut self, waves: &Waves) {
        self.weights = waves.centred().collect();
        self.weights.resize(self.order, [1.0; SPAN]);
    }

    /// Hands `visit` each high half, with the `F` of the row that each partner makes of it, as
    /// [`Multiplier::residue_bits`].
    #[inline(never)]
    pub fn group(
        &mut self,
        multiplier: Multiplier<S>,
        group: &Group,
        mut visit: impl FnMut(&High, &[f64]),
    ) {
        let cells: Vec<_> = group.highs.iter().map(|high| high.cells).collect();
        self.make_minors(multiplier, Half::High, &cells);
        let cells: Vec<_> = group.lows.iter().map(|low| low.cells).collect();
        self.make_minors(multiplier, Half::Low, &cells);
        for values in &mut self.values {
            values.resize(self.lows.len() * S::f64s::LEN, 0.0);
        }
        for (first, highs) in (0..).step_by(HIGHS).zip(group.highs.chunks(HIGHS)) {
            self.multiply(multiplier, first, highs[highs.len() - 1].partners as usize);
            for (high, values) in highs.iter().zip(&self.values) {
                visit(high, &values[..high.partners as usize]);
            }
        }
    }

    /// For each choice of places for the high half, the permanent of each of the `halves` on the
    /// places that are then its own. Past them the minors are stale, and their rows are not used.
    #[inline(never)]
    fn make_minors(&mut self, multiplier: Multiplier<S>, half: Half, halves: &[Cells]) {
        multiplier.simd.vectorize(
            #[inline(always)]
            || {
                let (zero, lanes) = (multiplier.splat(0.0), S::f64s::LEN);
                let [high, low] = half_sizes(self.order);
                let (all, size, flip) = match half {
                    Half::High => (&mut self.highs, high, 0),
                    Half::Low => (&mut self.lows, low, (1 << self.order) - 1),
                };
                let vectors = halves.len().div_ceil(lanes).next_multiple_of(2);
                all.resize(vectors.max(all.len()), [[zero; RUN]; 10]);
                let mut permanents = [multiplier.splat(1.0); 1 << 8];
                for (minors, halves) in all.iter_mut().zip(halves.chunks(lanes)) {
                    for (cell, expansions) in self.expansions[..size].iter().enumerate() {
                        let mut weights = [zero; 8];
                        for (weight, of_place) in weights.iter_mut().zip(&self.weights) {
                            *weight = weights_of(multiplier.simd, of_place, halves, cell);
                        }
                        seq!(SIZE in 1..=4 {
                            if cell + 1 == SIZE {
                                add_cell::<S, SIZE>(multiplier, expansions, &weights, &mut permanents);
                            }
                        });
                    }
                    for (minor, places) in minors
                        .as_flattened_mut()
                        .iter_mut()
                        .zip(&self.choices[high])
                    {
                        *minor = permanents[usize::from((places ^ flip) as u8)];
                    }
                }
            },
        )
    }

    /// Fills `values` for the high halves from `first` on, and the first `partners` low ones.
    #[inline(never)]
    fn multiply(&mut self, multiplier: Multiplier<S>, first: usize, partners: usize) {
        multiplier.simd.vectorize(
            #[inline(always)]
            || {
                let (lanes, terms) = (S::f64s::LEN, self.choices[half_sizes(self.order)[0]].len());
                let runs = terms.div_ceil(RUN).min(10);
                let highs: [_; HIGHS] = std::array::from_fn(|nth| {
                    (&self.highs[(first + nth) / lanes], (first + nth) % lanes)
                });
                let twos = self.lows.as_chunks::<2>().0;
                for (start, lows) in (0..partners).step_by(2 * lanes).zip(twos) {
                    let mut sums = [[multiplier.splat(0.0); 2]; HIGHS];
                    for run in 0..runs {
                        for term in 0..RUN {
                            let lows = [lows[0][run][term], lows[1][run][term]];
                            seq!(NTH in 0..4 {
                                let high = multiplier.splat(highs[NTH].0[run][term][highs[NTH].1]);
                                sums[NTH][0] = lows[0].mul_add(high, sums[NTH][0]);
                                sums[NTH][1] = lows[1].mul_add(high, sums[NTH][1]);
                            });
                        }
                        seq!(NTH in 0..4 {
                            sums[NTH] = [multiplier.reduce(sums[NTH][0]), multiplier.reduce(sums[NTH][1])];
                        });
                    }
                    seq!(NTH in 0..4 {
                        let values = &mut self.values[NTH][start..][..2 * lanes];
                        multiplier.residue_bits(sums[NTH][0]).store_slice(&mut values[..lanes]);
                        multiplier.residue_bits(sums[NTH][1]).store_slice(&mut values[lanes..]);
                    });
                }
            },
        );
    }
}

/// One place's weights for a cell of each of the `halves`. Spare lanes repeat the last half.
#[inline(always)]
fn weights_of<S: Simd>(simd: S, of_place: &[f64; SPAN], halves: &[Cells], cell: usize) -> S::f64s {
    S::f64s::from_fn(
        simd,
        #[inline(always)]
        |lane| of_place[usize::from(halves[lane.min(halves.len() - 1)][cell]) % SPAN],
    )
}

/// Makes the permanents on `SIZE` places from those on one place fewer, and the new cell's weights.
#[inline(always)]
fn add_cell<S: Simd, const SIZE: usize>(
    multiplier: Multiplier<S>,
    expansions: &[Expansion],
    weights: &[S::f64s; 8],
    permanents: &mut [S::f64s; 1 << 8],
) {
    for Expansion { places, terms } in expansions {
        let mut sum = multiplier.splat(0.0);
        for &[place, others] in &terms[..SIZE] {
            sum = permanents[usize::from(others)].mul_add(weights[usize::from(place) % 8], sum);
        }
        permanents[usize::from(*places)] = multiplier.reduce(sum);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Backend;
    use crate::associative::methods::glynn::grid::Grid;
    use crate::associative::methods::glynn::{Residues, halves};
    use crate::math::sets::permutations;
    use crate::math::vector::OnBackend;

    /// The definition, term by term, in the order's 2,520 arrangements.
    fn direct_sum(cells: &[u8], prime: u64, root: u64, node: &[u8]) -> (u64, usize) {
        let powers: Vec<u64> = std::iter::successors(Some(1), |power| Some(power * root % prime))
            .take(452)
            .collect();
        let (mut sum, mut terms) = (0, 0);
        for row in permutations(cells)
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

    /// Gives the cells and the value of every row in a group.
    struct Rows<'a>(&'a Group, &'a Waves, u32);

    impl OnBackend for Rows<'_> {
        type Output = Vec<(Vec<u8>, u32)>;

        fn build<S: Simd>(self, simd: S) -> Self::Output {
            let Self(group, waves, prime) = self;
            let (mut values, mut rows) = (RowValues::new(8), Vec::new());
            values.load(waves);
            values.group(Multiplier::new(simd, prime), group, |high, values| {
                for (low, &value) in group.lows.iter().zip(values) {
                    rows.push(([low.cells, high.cells].concat(), value.to_bits() as u32));
                }
            });
            rows
        }
    }

    #[test]
    fn rows_of_order_8_match_the_direct_sum() {
        let (residues, groups) = (Residues::new(8).unwrap(), halves::groups(8, 32, Grid::Full));
        let mut random = rand_pcg::Pcg64::seed_from_u64(8);
        for (&prime, &root) in residues.primes().iter().zip(residues.roots()) {
            let node: [u8; 4] = std::array::from_fn(|_| random.random_range(0..113));
            let waves = Waves::new(prime, root, &node);
            for backend in Backend::available() {
                let group = &groups[random.random_range(0..groups.len())];
                let rows = backend.build(Rows(group, &waves, prime));
                for place in [0, random.random_range(0..rows.len()), rows.len() - 1] {
                    let (cells, value) = &rows[place];
                    assert_eq!(
                        (u64::from(*value), 2520),
                        direct_sum(cells, prime.into(), root.into(), &node)
                    );
                }
            }
        }
    }
}
