//! The method `cells`: a plain search that fills one cell at a time, and visits every square.

use super::diagonals::{Diagonals, LARGEST_ORDER, Magic, Set};
use crate::math::sets::members;

/// Rows of numbers, with 0 in an empty cell.
pub type Grid = [[u8; LARGEST_ORDER]; LARGEST_ORDER];

pub fn count(magic: Magic, id: u32) -> u64 {
    let (mut filler, mut squares) = (Filler::new(magic), 0);
    for other in magic.partners(id) {
        magic.arrange(magic.series(id), other, |diagonals| {
            filler.complete(diagonals, &mut |_| squares += 1);
        });
    }
    squares
}

pub struct Filler {
    magic: Magic,
    /// The cells off the diagonals, in the order in which they are filled.
    plan: Vec<Cell>,
    grid: Grid,
    /// What each row and each column still lacks of the magic sum.
    row_lacks: [i32; LARGEST_ORDER],
    column_lacks: [i32; LARGEST_ORDER],
}

#[derive(Clone, Copy)]
struct Cell {
    row: usize,
    column: usize,
    ends_row: bool,
    ends_column: bool,
}

impl Filler {
    /// The next cell is always in a line with the fewest empty cells, since a line's last is forced.
    pub fn new(magic: Magic) -> Self {
        let order = magic.order;
        let all = (0..order * order).map(|cell| (cell / order, cell % order));
        let is_free = |&(row, column): &(usize, usize)| row != column && row + column != order - 1;
        let (mut empty, mut plan): (Vec<_>, _) = (all.filter(is_free).collect(), Vec::new());
        loop {
            let in_row = |row| empty.iter().filter(|cell| cell.0 == row).count();
            let in_column = |column| empty.iter().filter(|cell| cell.1 == column).count();
            let tightest = empty
                .iter()
                .min_by_key(|cell| in_row(cell.0).min(in_column(cell.1)));
            let Some(&(row, column)) = tightest else {
                break;
            };
            plan.push(Cell {
                row,
                column,
                ends_row: in_row(row) == 1,
                ends_column: in_column(column) == 1,
            });
            empty.retain(|&cell| cell != (row, column));
        }
        Self {
            magic,
            plan,
            grid: Grid::default(),
            row_lacks: [magic.magic_sum() as i32; _],
            column_lacks: [magic.magic_sum() as i32; _],
        }
    }

    /// Visits every magic square with these diagonals.
    pub fn complete(&mut self, diagonals: Diagonals, visit: &mut impl FnMut(&Grid)) {
        let (order, mut unused) = (self.magic.order, self.magic.numbers());
        for row in 0..order {
            let (main, other) = (diagonals.main[row], diagonals.other[row]);
            self.put(row, row, main);
            self.put(row, order - 1 - row, other);
            unused &= !(1 << main | 1 << other);
        }
        self.fill(0, unused, visit);
    }

    fn fill(&mut self, step: usize, unused: Set, visit: &mut impl FnMut(&Grid)) {
        let Some(&Cell {
            row,
            column,
            ends_row,
            ends_column,
        }) = self.plan.get(step)
        else {
            return visit(&self.grid);
        };
        let forced = |is_forced, lack: i32| match is_forced {
            true => 1u32.checked_shl(lack as u32).unwrap_or(0),
            false => Set::MAX,
        };
        let choices = unused
            & forced(ends_row, self.row_lacks[row])
            & forced(ends_column, self.column_lacks[column]);
        for number in members(choices) {
            self.put(row, column, number);
            self.fill(step + 1, unused ^ 1 << number, visit);
        }
        self.put(row, column, 0);
    }

    /// Replaces what the cell holds.
    fn put(&mut self, row: usize, column: usize, number: u32) {
        let change = number as i32 - i32::from(self.grid[row][column]);
        self.grid[row][column] = number as u8;
        self.row_lacks[row] -= change;
        self.column_lacks[column] -= change;
    }
}
