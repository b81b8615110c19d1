//! The products that make `Outer` for a range of pairs, cut into parts that fit in cache.
//!
//! Take a few *pivots*: magnitudes that the outer rows of every pair hold. A row set with some
//! of them meets only sets with exactly the others, so each way to share the pivots is a part
//! with sets of its own, which are computed, used and forgotten before the next part's.

use std::collections::{BTreeMap, HashMap};

use super::tiles::{INNER, INNER_MAGNITUDES, TILE_PAIRS, Tile, inner_index, inner_subset};
use crate::pairs::Pair;
use crate::rows::has_even_sum;
use crate::sets::{all_subsets, binomial, members, subsets};

/// The most slots of one part, which bounds the memory of a count.
pub const SLOT_LIMIT: usize = 1 << 15;
/// More pivots make smaller parts, but each part visits every pair once more.
const MOST_PIVOTS: usize = 5;

pub struct Part {
    pub tiles: Vec<Tile>,
    pub slots: usize,
    /// The slot and the magnitudes of each row set that a pair of the range needs.
    pub sets: Vec<(u16, u32)>,
}

/// The parts for these pairs, unless one would pass [`SLOT_LIMIT`].
pub fn parts(live: &[Pair]) -> Option<Vec<Part>> {
    let Some(any) = live.first() else {
        return Some(Vec::new());
    };
    let common = live.iter().fold(!INNER_MAGNITUDES, |common, pair| {
        common & pair.outer_magnitudes()
    });
    let pivots = members(common)
        .take(MOST_PIVOTS)
        .fold(0, |pivots, m| pivots | 1 << m);
    let mut tiles = BTreeMap::<u32, [Option<u16>; TILE_PAIRS]>::new();
    for (place, pair) in live.iter().enumerate() {
        let inner = pair.outer_magnitudes() & INNER_MAGNITUDES;
        tiles.entry(pair.outer_magnitudes() ^ inner).or_default()[inner_index(inner)] =
            Some(place as u16);
    }
    let outer_cells = any.outer_magnitudes().count_ones() as usize;
    let first_row = outer_cells.min(any.order() as usize);
    let rows = [first_row, outer_cells - first_row];
    let part = |first_pivots: u32| {
        let mut blocks = Blocks {
            rows,
            pivots: [first_pivots, pivots ^ first_pivots],
            ..Blocks::default()
        };
        let tiles = tiles
            .iter()
            .map(|(&others, &pairs)| blocks.tile(others, pairs))
            .collect();
        (blocks.slots <= SLOT_LIMIT).then(|| Part {
            tiles,
            slots: blocks.slots,
            sets: blocks.needed_sets().collect(),
        })
    };
    // The two rows have no order, so the first takes the larger share.
    all_subsets(pivots)
        .filter(|&first| first >= pivots ^ first)
        .map(part)
        .collect()
}

/// The row sets that have these `others` and `held` of the inner magnitudes.
struct Block {
    others: u32,
    held: usize,
    first_slot: usize,
    /// Bit `i` says that some pair of the range needs the `i`-th set.
    needed: u32,
}

/// Hands out one part's slots, a block at a time.
#[derive(Default)]
struct Blocks {
    /// The number of cells in each of the two rows; 0 for one that the order lacks.
    rows: [usize; 2],
    /// The pivots of each of the two rows.
    pivots: [u32; 2],
    blocks: Vec<Block>,
    numbers: HashMap<u32, usize>,
    slots: usize,
}

impl Blocks {
    /// Lists the ways to share `others` between the two rows.
    fn tile(&mut self, others: u32, pairs: [Option<u16>; TILE_PAIRS]) -> Tile {
        let held = self.rows[0] + self.rows[1] - others.count_ones() as usize;
        let mut tile = Tile {
            held,
            pairs,
            splits: Default::default(),
        };
        let needed: [u32; INNER + 1] = std::array::from_fn(|size| needed_subsets(&tile, size));
        for share in all_subsets(others ^ self.pivots[0] ^ self.pivots[1]) {
            let first = share | self.pivots[0];
            let second = others ^ first;
            let Some(first_held) = self.rows[0].checked_sub(first.count_ones() as usize) else {
                continue;
            };
            let is_repeat = self.pivots == [0, 0] && first < second;
            if is_repeat || first_held > held || !has_even_sum(first | inner_subset(first_held, 0))
            {
                continue;
            }
            let mut halves = [(first_held, first), (held - first_held, second)];
            halves.sort_unstable();
            let slots = halves.map(|(held, others)| self.first_slot(others, held, needed[held]));
            tile.splits[halves[0].0].push(slots);
        }
        tile
    }

    /// Slots past the limit wrap around, in a part that is then thrown away.
    fn first_slot(&mut self, others: u32, held: usize, needed: u32) -> u16 {
        let first_set = others | inner_subset(held, 0);
        let number = *self.numbers.entry(first_set).or_insert_with(|| {
            self.blocks.push(Block {
                others,
                held,
                first_slot: self.slots,
                needed: 0,
            });
            self.slots += binomial(INNER, held);
            self.blocks.len() - 1
        });
        self.blocks[number].needed |= needed;
        self.blocks[number].first_slot as u16
    }

    fn needed_sets(&self) -> impl Iterator<Item = (u16, u32)> {
        self.blocks.iter().flat_map(|block| {
            members(block.needed).map(|index| {
                let set = block.others | inner_subset(block.held, index as usize);
                ((block.first_slot + index as usize) as u16, set)
            })
        })
    }
}

/// Which subsets of `size` inner magnitudes lie within a pair that the range holds, as a mask.
fn needed_subsets(tile: &Tile, size: usize) -> u32 {
    let present = (0..TILE_PAIRS).filter(|&index| tile.pairs[index].is_some());
    let within = present.flat_map(|index| subsets(inner_subset(tile.held, index), size as u32));
    within.fold(0, |mask, subset| mask | 1 << inner_index(subset))
}
