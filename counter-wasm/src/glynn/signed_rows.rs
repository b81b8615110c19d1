//! Walks over the rows that sum to 0, taking one of each row and its negative.
//!
//! Variable `i` stands for the values `V + 1 - i` away from either end: in units of half a cell
//! value, a magnitude of `2i + 1` in an even order and `2i + 2` in an odd one.

/// A row under construction, from its largest magnitude down.
pub struct Walk<Visit, const ORDER: usize> {
    visit: Visit,
    /// The cells, ascending: the positive ones fill it from the top, the others from the bottom.
    cells: [i32; 8],
}

const fn magnitude(order: usize, variable: i32) -> i32 {
    2 * variable + 1 + order as i32 % 2
}

/// Calls `visit` with the variables, as a mask, and the ascending cell values, up to a common
/// shift, of each row whose two highest variables are `highest` and `second`.
#[inline(always)]
pub fn walk<const ORDER: usize>(highest: u32, second: u32, visit: impl FnMut(u32, &[i32; 8])) {
    let mut walk = Walk::<_, ORDER> {
        visit,
        cells: [0; 8],
    };
    let (first, next) = (
        magnitude(ORDER, highest as i32),
        magnitude(ORDER, second as i32),
    );
    let used = 1 << highest | 1 << second;
    walk.cells[ORDER - 1] = first >> 1;
    walk.cells[ORDER - 2] = next >> 1;
    walk.extend(used, first + next, 0, ORDER - 2);
    walk.cells[0] = -next >> 1;
    walk.extend(used, first - next, 1, ORDER - 1);
}

impl<Visit: FnMut(u32, &[i32; 8]), const ORDER: usize> Walk<Visit, ORDER> {
    /// Fills the places `low..high` with smaller magnitudes that bring `sum` to 0.
    fn extend(&mut self, used: u32, sum: i32, low: usize, high: usize) {
        let limit = used.trailing_zeros() as i32;
        let others = (high - low - 1) as i32;
        if others == 0 {
            let variable = (sum.abs() - 1) >> 1;
            if (0..limit).contains(&variable) {
                self.cells[low] = -sum >> 1;
                (self.visit)(used | 1 << variable, &self.cells);
            }
            return;
        }
        for variable in (others..limit).rev() {
            let cell = magnitude(ORDER, variable);
            // The most that the next `others` magnitudes can add up to.
            let reach = others * (cell - others - 1);
            if sum.abs() - cell > reach {
                break;
            }
            if (sum + cell).abs() <= reach {
                self.cells[high - 1] = cell >> 1;
                self.extend(used | 1 << variable, sum + cell, low, high - 1);
            }
            if (sum - cell).abs() <= reach {
                self.cells[low] = -cell >> 1;
                self.extend(used | 1 << variable, sum - cell, low + 1, high);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts the zero-sum choices of signed magnitudes with a table, not by walking over them.
    fn rows_by_table(order: usize) -> u64 {
        let mut ways = vec![[0u64; 1025]; order + 1];
        ways[0][512] = 1;
        for variable in 0..order * order / 2 {
            let m = magnitude(order, variable as i32) as usize;
            for cells in (1..=order).rev() {
                for sum in m..1025 - m {
                    ways[cells][sum] += ways[cells - 1][sum - m] + ways[cells - 1][sum + m];
                }
            }
        }
        ways[order][512] / 2
    }

    fn rows_walked<const ORDER: usize>() -> u64 {
        let mut rows = 0;
        for highest in 0..(ORDER * ORDER / 2) as u32 {
            for second in 0..highest {
                walk::<ORDER>(highest, second, |variables, cells| {
                    let cells = &cells[..ORDER];
                    assert!(cells.is_sorted_by(|a, b| a < b));
                    let doubled = cells.iter().map(|cell| 2 * cell + 1 - ORDER as i32 % 2);
                    assert_eq!(doubled.clone().sum::<i32>(), 0);
                    assert_eq!(
                        doubled.fold(0, |mask, cell| mask | 1 << ((cell.abs() - 1) / 2)),
                        variables
                    );
                    assert_eq!(variables.count_ones() as usize, ORDER);
                    rows += 1;
                });
            }
        }
        rows
    }

    #[test]
    fn the_walk_meets_as_many_true_rows_as_there_are() {
        assert_eq!(rows_walked::<7>(), rows_by_table(7));
        assert_eq!(rows_walked::<8>(), rows_by_table(8));
        assert_eq!(rows_by_table(8), 9_995_830);
    }
}
