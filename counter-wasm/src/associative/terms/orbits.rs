//! The orbits of the folded grid's nodes, and their order. This is a stored format.
//!
//! An index `k` stands for the angle `mπ / 2K`, with `m = 2k + 1`. Multiplying every `m` of a node
//! by a number that is coprime to `4K` gives another node, and the nodes so reached are its orbit.

use crate::associative::methods::glynn::Residues;
use crate::math::number_theory::are_coprime;
use crate::math::sets::{distinct_orders, sorted_tuples};

/// A node's indices, ascending. The places past the grid's axes hold 0.
pub type Node = [u8; 4];

/// An orbit, by its node of least rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Orbit {
    /// The orderings of a node times those of its reduced node, which all its nodes share.
    orderings: u64,
    size: u32,
    pub lowest: Node,
    /// How many of its nodes the folded grid keeps.
    pub nodes: u32,
}

/// The ways in which a multiplier can move the nodes of one grid.
pub struct Multipliers {
    grid: Residues,
    /// For each multiplier below `2K`, where it takes each index. `a` and `4K − a` act alike.
    images: Vec<Vec<u8>>,
}

impl Multipliers {
    pub fn new(grid: Residues) -> Self {
        let turn = grid.turn();
        let image = |a: u32, k: u8| {
            let m = a * (2 * u32::from(k) + 1) % turn;
            (m.min(turn - m) / 2) as u8
        };
        let images = (1..turn / 2)
            .filter(|&a| are_coprime(a, turn))
            .map(|a| (0..grid.angles()).map(|k| image(a, k)).collect())
            .collect();
        Self { grid, images }
    }

    /// The nodes of an orbit that the folded grid keeps, in lexicographic order.
    pub fn kept_nodes(&self, orbit: &Orbit) -> Vec<Node> {
        let images = self.images.iter();
        let mut nodes: Vec<_> = images.map(|by| self.moved(&orbit.lowest, by)).collect();
        if self.grid.mirrors_agree() {
            nodes.retain(|node| *node <= self.mirrored(node));
        }
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// All orbits, by the rank of their lowest nodes.
    ///
    /// A node's size depends only on its reduced node. So this walks the reduced nodes, which are
    /// a fifteenth of all at order 8, and most of them lose to one of the first few multipliers.
    pub fn orbits(&self) -> Vec<Orbit> {
        let mut orbits = Vec::new();
        for reduced in sorted_tuples(self.grid.axes(), self.grid.angles().div_ceil(2)) {
            let size = self.size(&reduced, &self.images[0]);
            if self.images.iter().any(|by| self.size(&reduced, by) < size) {
                continue;
            }
            let ties = self.images.iter();
            let ties: Vec<_> = ties.filter(|by| self.size(&reduced, by) == size).collect();
            for node in self.nodes_that_reduce_to(reduced) {
                let rivals = || ties.iter().map(|by| self.moved(&node, by));
                // The mirror image is among the rivals, so a node that beats them is a kept one.
                if rivals().any(|rival| rival < node) {
                    continue;
                }
                let members = self.images.len() / rivals().filter(|rival| *rival == node).count();
                let has_twins = self.grid.mirrors_agree() && node != self.mirrored(&node);
                orbits.push(Orbit {
                    orderings: self.orderings(&node) * self.orderings(&reduced),
                    size,
                    lowest: node,
                    nodes: members as u32 >> u8::from(has_twins),
                });
            }
        }
        orbits.sort_unstable();
        orbits.dedup();
        orbits
    }

    /// Each index as it is, or mirrored. A node comes twice if indices are equal.
    fn nodes_that_reduce_to(&self, reduced: Node) -> impl Iterator<Item = Node> {
        (0..1 << self.grid.axes()).map(move |mirrored_axes: u8| {
            self.sorted(|axis| match mirrored_axes >> axis & 1 {
                0 => reduced[axis],
                _ => self.opposite(reduced[axis]),
            })
        })
    }

    /// `Σ (2r + 1)²` over the reduced indices `r` of the node's image. It is small where all
    /// angles lie near 0 or π, and there values are large.
    fn size(&self, node: &Node, by: &[u8]) -> u32 {
        let images = node[..self.grid.axes()].iter().map(|&k| by[usize::from(k)]);
        let reduced = images.map(|k| u32::from(k.min(self.opposite(k))));
        reduced.map(|r| (2 * r + 1).pow(2)).sum()
    }

    fn moved(&self, node: &Node, by: &[u8]) -> Node {
        self.sorted(|axis| by[usize::from(node[axis])])
    }

    fn mirrored(&self, node: &Node) -> Node {
        self.sorted(|axis| self.opposite(node[axis]))
    }

    fn opposite(&self, k: u8) -> u8 {
        self.grid.angles() - 1 - k
    }

    fn orderings(&self, node: &Node) -> u64 {
        distinct_orders(&node[..self.grid.axes()])
    }

    fn sorted(&self, index_of_axis: impl Fn(usize) -> u8) -> Node {
        let axes = self.grid.axes();
        let mut node = [0; 4];
        (0..axes).for_each(|axis| node[axis] = index_of_axis(axis));
        node[..axes].sort_unstable();
        node
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::associative::methods::glynn::Folded;

    /// The definition, followed to the letter: every kept node of `folded`, by rank.
    #[test]
    fn the_search_finds_the_orbits_that_the_definition_gives() {
        for order in crate::associative::FAMILY.orders() {
            let grid = Folded::new(order).unwrap().residues().clone();
            let multipliers = Multipliers::new(grid.clone());
            let rank = |node: &Node| {
                let reduced = multipliers.sorted(|axis| {
                    let k = node[axis];
                    k.min(grid.angles() - 1 - k)
                });
                let squares = reduced[..grid.axes()].iter();
                let size: u32 = squares.map(|&r| (2 * u32::from(r) + 1).pow(2)).sum();
                let orderings = multipliers.orderings(node) * multipliers.orderings(&reduced);
                (orderings, size, *node)
            };
            let mut left: BTreeSet<Node> = (1..=grid.nodes())
                .map(|id| grid.unit(id).unwrap().node)
                .map(|node| multipliers.sorted(|axis| node[axis]))
                .collect();
            let orbits = multipliers.orbits();
            for orbit in &orbits {
                let nodes = multipliers.kept_nodes(orbit);
                assert_eq!(nodes.len(), orbit.nodes as usize);
                assert_eq!(nodes.iter().map(rank).min(), Some(rank(&orbit.lowest)));
                assert!(nodes.iter().all(|node| left.remove(node)));
            }
            assert!(left.is_empty(), "order {order}");
            assert!(orbits.is_sorted_by_key(|orbit| rank(&orbit.lowest)));
        }
    }
}
