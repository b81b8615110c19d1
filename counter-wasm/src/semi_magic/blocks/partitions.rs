//! The ways to cut a block's cells into rows and into columns, and which of them fit together.
//!
//! Nine cells have 280 *partitions* into three lines of three. Two partitions *cross* if each
//! line of one meets each line of the other in one cell, so that they can be the rows and the
//! columns of one block. Each crosses 36 others.
//!
//! The ten partitions that share the line of cell 0 are a *group*. Those that cross a given
//! partition fall in nine groups, four to a group, and only fifteen such quadruples (*quads*)
//! exist in a group. So once the 420 quads are added up, a sum of 36 numbers takes nine.
//!
//! A smaller block is filled up with blank cells, each of which has its own row and column.

use crate::math::sets::{colex_subsets, members, permutations, subsets};

pub const CELLS: usize = 9;
pub const PARTITIONS: usize = 280;
/// The partitions, in whole vectors of any back end.
pub const PADDED: usize = 288;
pub const GROUP: usize = 10;
pub const ALL_QUADS: usize = PARTITIONS / GROUP * QUADS.len();

/// The quads of a group: for each way to pair the other six cells, the partitions that part
/// every pair.
#[rustfmt::skip]
pub const QUADS: [[usize; 4]; 15] = [
    [0, 1, 4, 5], [0, 1, 7, 8], [0, 2, 3, 5], [0, 2, 6, 8], [0, 3, 7, 9],
    [0, 4, 6, 9], [1, 2, 3, 4], [1, 2, 6, 7], [1, 3, 8, 9], [1, 5, 6, 9],
    [2, 4, 8, 9], [2, 5, 7, 9], [3, 4, 6, 7], [3, 5, 6, 8], [4, 5, 7, 8],
];

/// Three lines, as sets of cells.
type Partition = [u32; 3];

/// The partitions that can be a block's rows, or those that can be its columns.
pub struct Lines {
    /// The lines that are not all blank. They come first.
    pub lines: usize,
    /// The numbers of the partitions. A partition's *place* is its index here.
    pub partitions: Vec<u16>,
    /// All ones if a line holds a cell: by line, by cell and by place. The third line is the rest.
    pub holds: Box<[[[u16; PADDED]; CELLS]; 2]>,
}

/// A block of up to three rows and three columns.
pub struct Grid {
    /// The cells that are not blank.
    pub cells: Vec<usize>,
    pub rows: Lines,
    pub columns: Lines,
    /// The groups that hold partitions into rows.
    pub groups: Vec<usize>,
    /// For each partition into columns, the quads that hold all partitions that cross it.
    pub crossing: Vec<[u16; 9]>,
}

impl Grid {
    pub fn new(rows: usize, columns: usize) -> Self {
        let all = all_partitions();
        let cells: Vec<_> = (0..CELLS)
            .filter(|cell| cell / 3 < rows && cell % 3 < columns)
            .collect();
        let rows = Lines::new(&all, &cells, rows, |cell| cell / 3);
        let columns = Lines::new(&all, &cells, columns, |cell| cell % 3);
        let crossing = |&column: &u16| {
            let crosses = |row: usize| cross(all[row], all[usize::from(column)]);
            let mut quads =
                (0..ALL_QUADS).filter(|&quad| members_of(quad).into_iter().all(crosses));
            std::array::from_fn(|_| quads.next().expect("nine quads cross a partition") as u16)
        };
        let mut groups: Vec<_> = rows
            .partitions
            .iter()
            .map(|&row| usize::from(row) / GROUP)
            .collect();
        groups.dedup();
        Self {
            cells,
            groups,
            crossing: columns.partitions.iter().map(crossing).collect(),
            rows,
            columns,
        }
    }
}

impl Lines {
    /// One partition for each way to cut the `filled` cells into `lines`: the one that has those
    /// lines in the order of their first filled cells, and each blank cell in its `own_line`.
    fn new(
        all: &[Partition],
        filled: &[usize],
        lines: usize,
        own_line: fn(usize) -> usize,
    ) -> Self {
        let filled: u32 = filled.iter().map(|cell| 1 << cell).sum();
        let fits = |order: &&Vec<u32>| {
            let mut blanks = (0..CELLS).filter(|cell| filled >> cell & 1 == 0);
            blanks.all(|cell| order[own_line(cell)] >> cell & 1 == 1)
                && order[..lines].is_sorted_by_key(|line| (line & filled).trailing_zeros())
        };
        let (mut partitions, mut holds) = (Vec::new(), Box::new([[[0; PADDED]; CELLS]; 2]));
        for (number, partition) in (0..).zip(all) {
            if let Some(order) = permutations(partition).iter().find(fits) {
                for (holds, &line) in holds.iter_mut().zip(order) {
                    members(line)
                        .for_each(|cell| holds[cell as usize][partitions.len()] = u16::MAX);
                }
                partitions.push(number);
            }
        }
        Self {
            lines,
            partitions,
            holds,
        }
    }
}

fn cross(one: Partition, other: Partition) -> bool {
    one.iter()
        .all(|line| other.iter().all(|other| line & other != 0))
}

fn members_of(quad: usize) -> [usize; 4] {
    QUADS[quad % QUADS.len()].map(|member| quad / QUADS.len() * GROUP + member)
}

/// Group by group, and in colex order of the second line within a group.
fn all_partitions() -> Vec<Partition> {
    let group = |first: u32| {
        let rest = first ^ ((1 << CELLS) - 1);
        let least = 1 << rest.trailing_zeros();
        let mut seconds: Vec<_> = subsets(rest ^ least, 2).map(|two| two | least).collect();
        seconds.sort();
        seconds
            .into_iter()
            .map(move |second| [first, second, rest ^ second])
    };
    colex_subsets(CELLS - 1, 2)
        .flat_map(|two| group(two << 1 | 1))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::sets::factorial;

    #[test]
    fn the_quads_give_each_arrangement_of_any_block_once() {
        let all = all_partitions();
        for (rows, columns) in (1..=3).flat_map(|rows| (1..=3).map(move |columns| (rows, columns)))
        {
            let (grid, mut found) = (Grid::new(rows as usize, columns as usize), 0);
            for (&column, quads) in grid.columns.partitions.iter().zip(&grid.crossing) {
                let held: Vec<_> = quads
                    .iter()
                    .flat_map(|&quad| members_of(quad.into()))
                    .collect();
                let crossing =
                    (0..PARTITIONS).filter(|&row| cross(all[row], all[usize::from(column)]));
                assert!(crossing.eq(held.iter().copied()));
                found += held
                    .iter()
                    .filter(|&&row| grid.rows.partitions.contains(&(row as u16)))
                    .count();
            }
            let arrangements = factorial(rows * columns) / factorial(rows) / factorial(columns);
            assert_eq!(found as u64, arrangements, "{rows} × {columns}");
        }
    }
}
