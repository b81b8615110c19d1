//! The rows of `f`, each as two halves: its four largest magnitudes, and the rest.
//!
//! Cells are measured from the square's mean, doubled so that they are integers. Variable `i` has
//! the magnitude `2i + 1` in an even order, and `2i + 2` in an odd one. Of a row and its negative,
//! the one whose largest magnitude is positive stands for both.

use std::collections::BTreeMap;

use super::grid::Grid;
use crate::math::sets::{colex_subsets, members};

/// The most cells of a half.
const HALF: usize = 4;

/// The number of cells in a row's high half, and in its low half.
pub fn half_sizes(order: usize) -> [usize; 2] {
    [order.min(HALF), order.saturating_sub(HALF)]
}

/// The values of a half's cells, from 0 to 63: only their differences matter.
pub type Cells = [u8; HALF];

#[derive(Clone, Copy)]
pub struct High {
    pub cells: Cells,
    pub variables: u32,
    /// How many of its group's low halves, from the first, lie wholly below it.
    pub partners: u32,
}

#[derive(Clone, Copy)]
pub struct Low {
    pub cells: Cells,
    pub variables: u32,
}

/// High halves with one sum, and the low halves that make rows of them.
#[derive(Default)]
pub struct Group {
    /// Those with the fewest partners come first.
    pub highs: Vec<High>,
    pub lows: Vec<Low>,
}

/// The rows that the grid admits, of the first `all` variables.
pub fn groups(order: usize, all: usize, grid: Grid) -> Vec<Group> {
    let row_sums = grid.row_sums(order as u32);
    let [high, low] = half_sizes(order);
    let mut groups = BTreeMap::<i32, Group>::new();
    let mut lows = colex_subsets(all, low).peekable();
    // Each round admits the low halves below one more variable, and the high ones that start there.
    for least in 0..=all - high {
        while let Some(variables) = lows.next_if(|set| set >> least == 0) {
            for (sum, cells) in signings(order, variables) {
                for row_sum in &row_sums {
                    let group = groups.entry(row_sum - sum).or_default();
                    group.lows.push(Low { cells, variables });
                }
            }
        }
        for above in colex_subsets(all - least - 1, high - 1) {
            let variables = (2 * above + 1) << least;
            for (sum, cells) in signings(order, variables).take(1 << (high - 1)) {
                if let Some(group) = groups.get_mut(&sum) {
                    group.highs.push(High {
                        cells,
                        variables,
                        partners: group.lows.len() as u32,
                    });
                }
            }
        }
    }
    let without_idle_lows = |mut group: Group| {
        group.lows.truncate(group.highs.last()?.partners as usize);
        Some(group)
    };
    groups.into_values().filter_map(without_idle_lows).collect()
}

/// The sum and the cells for each choice of signs, first those where the largest is positive.
fn signings(order: usize, variables: u32) -> impl Iterator<Item = (i32, Cells)> {
    (0..1 << variables.count_ones()).map(move |negative: u32| {
        let (mut sum, mut cells) = (0, Cells::default());
        for (place, variable) in members(variables).enumerate() {
            let magnitude = 2 * variable as i32 + 1 + order as i32 % 2;
            let cell = [magnitude, -magnitude][negative as usize >> place & 1];
            sum += cell;
            cells[place] = ((cell + 64) >> 1) as u8;
        }
        (sum, cells)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::associative::FAMILY;

    /// Counts the admitted choices of signed magnitudes with a table, not by walking over them.
    fn rows_by_table(order: usize, grid: Grid) -> u64 {
        let mut ways = vec![[0u64; 1025]; order + 1];
        ways[0][512] = 1;
        for variable in 0..order * order / 2 {
            let m = 2 * variable + 1 + order % 2;
            for cells in (1..=order).rev() {
                for sum in m..1025 - m {
                    ways[cells][sum] += ways[cells - 1][sum - m] + ways[cells - 1][sum + m];
                }
            }
        }
        let sums = grid.row_sums(order as u32).into_iter();
        sums.map(|sum| ways[order][(512 + sum) as usize])
            .sum::<u64>()
            / 2
    }

    fn rows_listed(order: usize, grid: Grid) -> u64 {
        let sum_and_variables = |cells: &[u8]| {
            let signed = cells
                .iter()
                .map(|&cell| 2 * i32::from(cell) - 63 - order as i32 % 2);
            let variables = signed
                .clone()
                .fold(0, |mask, cell| mask | 1 << ((cell.abs() - 1) / 2));
            assert_eq!(u32::count_ones(variables) as usize, cells.len());
            (signed.sum::<i32>(), variables)
        };
        let row_sums = grid.row_sums(order as u32);
        let ([high_size, low_size], mut count) = (half_sizes(order), 0);
        for Group { highs, lows } in groups(order, order * order / 2, grid) {
            for high in highs {
                let (high_sum, variables) = sum_and_variables(&high.cells[..high_size]);
                assert_eq!(variables, high.variables);
                assert!(high.cells[high_size - 1] >= 32);
                for low in &lows[..high.partners as usize] {
                    let (low_sum, below) = sum_and_variables(&low.cells[..low_size]);
                    assert!(row_sums.contains(&(high_sum + low_sum)));
                    assert_eq!(below >> variables.trailing_zeros(), 0);
                    assert_eq!(below, low.variables);
                    count += 1;
                }
            }
        }
        count
    }

    #[test]
    fn the_halves_make_as_many_true_rows_as_there_are() {
        for order in FAMILY.orders().map(|order| order as usize) {
            for grid in [Grid::Full, Grid::Folded] {
                assert_eq!(rows_listed(order, grid), rows_by_table(order, grid));
            }
        }
        assert_eq!(rows_by_table(8, Grid::Full), 9_995_830);
        assert_eq!(rows_by_table(7, Grid::Folded), 226_705);
        assert_eq!(rows_by_table(8, Grid::Folded), 9_998_292);
    }
}
