//! The units of a count by residues. Primes, roots and numbering are a stored format.

use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use crate::associative::vocabulary::orders::{bound, divisor, residue_sizes};
use crate::math::number_theory::{is_prime, root_of_unity};
use crate::math::sets::{binomial, distinct_orders, sorted_tuples};
use crate::{Error, Result};

/// Where the engine's primes lie. Below the end, an f64 holds the sum of seven products of
/// residues exactly.
pub const PRIMES: Range<u32> = 1 << 25..1 << 26;

/// All the units of one order, from 3 to 8: every node for the first prime, then every node for
/// the next, and so on.
///
/// ```
/// use counter_wasm::glynn::Residues;
///
/// let residues = Residues::new(8)?;
/// assert_eq!((residues.nodes(), residues.primes().len()), (3_580_949, 4));
/// assert_eq!(residues.unit(2)?.node, [0, 0, 0, 1]);
/// # Ok::<(), counter_wasm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Residues {
    order: u32,
    #[serde(skip)]
    grid: Grid,
    #[serde(skip)]
    angles: u8,
    primes: Vec<u32>,
    roots: Vec<u32>,
}

#[derive(Deserialize)]
struct Stored {
    order: u32,
    primes: Vec<u32>,
    roots: Vec<u32>,
}

impl Stored {
    fn check(self, grid: Grid) -> Result<Residues> {
        let order = self.order;
        let ours = Residues::on_grid(order, grid)?;
        let same = ours.primes == self.primes && ours.roots == self.roots;
        same.then_some(ours).ok_or(Error::UnknownPrimes { order })
    }
}

impl TryFrom<Stored> for Residues {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        stored.check(Grid::Full)
    }
}

/// The units of one order on the folded grid, by the same rules for primes, roots and numbering.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Folded(Residues);

impl TryFrom<Stored> for Folded {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        stored.check(Grid::Folded).map(Self)
    }
}

impl Folded {
    /// The units of `order`, with the largest primes that serve, and as few as prove the total.
    pub fn new(order: u32) -> Result<Self> {
        Residues::on_grid(order, Grid::Folded).map(Self)
    }

    /// The units of a seal, which has one prime of its own.
    pub(crate) fn modulo(order: u32, number: u32) -> Result<Self> {
        let mut residues = Residues::without_primes(order, Grid::Folded)?;
        let turn = residues.turn();
        let reason = if !PRIMES.contains(&number) {
            format!("it is not between {} and {}", PRIMES.start, PRIMES.end)
        } else if number % turn != 1 {
            format!("it is not 1 above a multiple of {turn}")
        } else if !is_prime(number.into()) {
            "it is not a prime".into()
        } else {
            residues.add_prime(number);
            return Ok(Self(residues));
        };
        Err(Error::UnfitPrime {
            number,
            order,
            reason,
        })
    }

    /// Its primes, roots and nodes.
    pub fn residues(&self) -> &Residues {
        &self.0
    }
}

/// One node of the quadrature, modulo one prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The modulus of its answer.
    pub prime: u32,
    /// For each axis, ascending, the `k` of its angle `(2k + 1)π / 2K`.
    pub node: Vec<u8>,
}

impl Residues {
    /// The units of `order`, with the largest primes that serve, and as few as prove the total.
    pub fn new(order: u32) -> Result<Self> {
        Self::on_grid(order, Grid::Full)
    }

    fn on_grid(order: u32, grid: Grid) -> Result<Self> {
        let mut residues = Self::without_primes(order, grid)?;
        let mut reach = divisor(order);
        for prime in residues.largest_primes() {
            residues.add_prime(prime);
            reach *= u128::from(prime);
            if reach > bound(order) {
                break;
            }
        }
        Ok(residues)
    }

    /// The folded grid, with the first `count` primes of its sequence.
    pub(crate) fn folded_with_primes(order: u32, count: usize) -> Result<Self> {
        let mut residues = Self::without_primes(order, Grid::Folded)?;
        for prime in residues.largest_primes().take(count) {
            residues.add_prime(prime);
        }
        Ok(residues)
    }

    /// The primes that serve this grid, from the largest down.
    fn largest_primes(&self) -> impl Iterator<Item = u32> + use<> {
        let turn = self.turn();
        let candidates = (1..PRIMES.end / turn).map(move |multiple| multiple * turn + 1);
        candidates.rev().filter(|&number| is_prime(number.into()))
    }

    fn without_primes(order: u32, grid: Grid) -> Result<Self> {
        let supported = "residues exist for orders 3 to 8";
        residue_sizes(order).ok_or(Error::UnknownOrder { order, supported })?;
        Ok(Self {
            order,
            grid,
            angles: grid.angles(order),
            primes: Vec::new(),
            roots: Vec::new(),
        })
    }

    fn add_prime(&mut self, prime: u32) {
        let root = root_of_unity(self.turn().into(), prime.into());
        self.primes.push(prime);
        self.roots.push(root as u32);
    }

    /// The order of the squares.
    pub fn order(&self) -> u32 {
        self.order
    }

    /// The primes, in the order in which their units are numbered.
    pub fn primes(&self) -> &[u32] {
        &self.primes
    }

    /// For each prime, the root of unity of order `4K` that stands for the angle `π / 2K`.
    pub fn roots(&self) -> &[u32] {
        &self.roots
    }

    /// The number of units for each prime.
    pub fn nodes(&self) -> u32 {
        let (angles, axes) = (usize::from(self.angles()), self.axes());
        let sorted = binomial(angles + axes - 1, axes);
        if !self.mirrors_agree() {
            return sorted as u32;
        }
        // A node that is its own mirror image is fixed by its first half.
        let own_mirror = binomial(angles.div_ceil(2) + axes / 2 - 1, axes / 2);
        ((sorted + own_mirror) / 2) as u32
    }

    /// The highest ID, and so the number of units.
    pub fn last_id(&self) -> u32 {
        self.nodes() * self.primes.len() as u32
    }

    /// The unit with this ID.
    pub fn unit(&self, id: u32) -> Result<Unit> {
        let last = self.last_id();
        if !(1..=last).contains(&id) {
            return Err(Error::NoSuchId { id, last });
        }
        Ok(Unit {
            prime: self.prime_of(id),
            node: self.node_of(id).to_vec(),
        })
    }

    pub(crate) fn prime_of(&self, id: u32) -> u32 {
        self.primes[self.prime_index(id)]
    }

    pub(super) fn prime_index(&self, id: u32) -> usize {
        ((id - 1) / self.nodes()) as usize
    }

    /// Nodes are sorted tuples in lexicographic order, less those whose mirror image agrees with
    /// them and comes earlier.
    pub(super) fn node_of(&self, id: u32) -> &'static [u8] {
        type Table = OnceLock<Vec<[u8; 4]>>;
        static TABLES: [[Table; 2]; 9] = [const { [OnceLock::new(), OnceLock::new()] }; 9];
        let table = TABLES[self.order as usize][self.grid as usize].get_or_init(|| {
            let stands_for_itself = |node: &[u8; 4]| {
                let node = &node[..self.axes()];
                !self.mirrors_agree() || node.iter().copied().le(self.mirror(node))
            };
            let mut table = Vec::with_capacity(self.nodes() as usize);
            table.extend(sorted_tuples(self.axes(), self.angles()).filter(stands_for_itself));
            table
        });
        &table[(id as usize - 1) % table.len()][..self.axes()]
    }

    /// How many points of the whole grid share this node's value.
    pub(crate) fn weight(&self, node: &[u8]) -> u64 {
        let has_twin = self.mirrors_agree() && !node.iter().copied().eq(self.mirror(node));
        distinct_orders(node) << u8::from(has_twin)
    }

    pub(crate) fn axes(&self) -> usize {
        self.order as usize / 2
    }

    /// `K`, the number of angles on each axis.
    pub(crate) fn angles(&self) -> u8 {
        self.angles
    }

    /// `4K`: the order of the roots, which divides one less than each prime.
    pub(crate) fn turn(&self) -> u32 {
        4 * u32::from(self.angles)
    }

    pub(super) fn grid(&self) -> Grid {
        self.grid
    }

    pub(crate) fn mirrors_agree(&self) -> bool {
        self.order.is_multiple_of(4)
    }

    pub(crate) fn mirror(&self, node: &[u8]) -> impl Iterator<Item = u8> {
        let last = self.angles() - 1;
        node.iter().rev().map(move |k| last - k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stored campaigns and result files depend on every figure here.
    #[test]
    fn the_stored_format_is_pinned() {
        let order_8 = r#"{"order":8,"primes":[67105729,67099853,67097593,67088101],"roots":[3756916,9874706,50652111,52848454]}"#;
        let order_4 = r#"{"order":4,"primes":[67108757],"roots":[28806527]}"#;
        for (order, stored) in [(8, order_8), (4, order_4)] {
            assert_eq!(
                serde_json::to_string(&Residues::new(order).unwrap()).unwrap(),
                stored
            );
            assert_eq!(
                serde_json::from_str::<Residues>(stored).ok(),
                Residues::new(order).ok()
            );
        }
        assert!(serde_json::from_str::<Residues>(&order_4.replace("28806527", "2")).is_err());

        let residues = Residues::new(8).unwrap();
        assert_eq!(residues.last_id(), 14_323_796);
        let unit = |id| {
            residues
                .unit(id)
                .map(|unit| (unit.prime, unit.node))
                .unwrap()
        };
        assert_eq!(unit(1), (67_105_729, vec![0, 0, 0, 0]));
        assert_eq!(unit(113), (67_105_729, vec![0, 0, 0, 112]));
        assert_eq!(unit(2_000_000), (67_105_729, vec![10, 33, 74, 96]));
        assert_eq!(unit(3_580_949), (67_105_729, vec![56, 56, 56, 56]));
        assert_eq!(unit(3_580_950), (67_099_853, vec![0, 0, 0, 0]));
        assert_eq!(unit(14_323_796), (67_088_101, vec![56, 56, 56, 56]));
    }

    #[test]
    fn the_weights_add_up_to_the_grid() {
        for (order, angles) in (3..).zip([5u64, 13, 26, 46, 74, 113]) {
            let residues = Residues::new(order).unwrap();
            let weights = (1..=residues.nodes()).map(|id| residues.weight(residues.node_of(id)));
            assert_eq!(weights.sum::<u64>(), angles.pow(order / 2));
        }
    }
}
