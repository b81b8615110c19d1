//! The two grids of angles that one engine counts on.
//!
//! With `K` angles, the quadrature takes a column that is off by `2K` for an exact one, with the
//! sign reversed. The full grid has so many angles that no column is that far off. The folded
//! grid has fewer, and admits rows that are off by `2K`: transposed, those arrangements are the
//! ones with such a column, so the two errors cancel. `docs/order-8.md` has the proof.

use crate::associative::vocabulary::orders::fewest_angles;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grid {
    Full,
    Folded,
}

impl Grid {
    /// `K`, the number of angles on each axis.
    pub fn angles(self, order: u32) -> u8 {
        match self {
            Self::Full => fewest_angles(order),
            // Then no two lines are both off by 2K.
            Self::Folded => (largest_error_of_two_lines(order) / 4 + 1) as u8,
        }
    }

    /// The sums that a row of `f` may have, in doubled cells.
    pub fn row_sums(self, order: u32) -> Vec<i32> {
        let off = 4 * i32::from(self.angles(order));
        match self {
            Self::Full => vec![0],
            Self::Folded => vec![0, off, -off],
        }
    }
}

/// The most by which two of the top rows and left columns can be off together.
fn largest_error_of_two_lines(order: u32) -> u32 {
    // The `count` largest magnitudes, doubled.
    let largest = |count: usize| (1..order * order).rev().step_by(2).take(count).sum::<u32>();
    let cells = 2 * order as usize;
    // A row and a column share one cell, and hold two opposite cells, which cancel.
    let (parallel, crossing) = (largest(cells), largest(cells - 3) + largest(1));
    parallel.max(crossing) / 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::associative::FAMILY;

    #[test]
    fn the_folded_grid_has_the_angles_that_the_docs_prove() {
        let bounds = FAMILY.orders().map(largest_error_of_two_lines);
        assert!(bounds.eq([13, 35, 75, 144, 245, 384]));
        let angles = FAMILY.orders().map(|order| Grid::Folded.angles(order));
        assert!(angles.eq([4, 9, 19, 37, 62, 97]));
    }
}
