//! Lists the rows that sum to 0, taking one of each row and its negative.
//!
//! Cells are measured from the square's mean, in halves so that they are integers. Variable `i`
//! has the magnitude `2i + 1` in an even order, and `2i + 2` in an odd one.

/// A portion ends once it has this many rows. All of order 7's fit in one.
const PORTION: usize = 1 << 18;

/// The rows of one order, a portion at a time.
pub struct SignedRows {
    order: i32,
    /// The two highest variables that a row can have, and how many of those are behind.
    starts: Vec<(i32, i32)>,
    started: usize,
    is_only_portion: bool,
    /// Each row's variables, as a mask.
    pub monomials: Vec<u32>,
    /// Each row's values, up to a common shift: ascending, and a byte each.
    pub cells: Vec<u64>,
}

/// A row under construction, from its largest magnitude down.
#[derive(Clone, Copy)]
struct Partial {
    monomial: u32,
    cells: u64,
    sum: i32,
    /// The open places. Negative cells fill the row from the bottom, and positive from the top.
    low: i32,
    high: i32,
}

impl Partial {
    #[inline(always)]
    fn with(self, variable: i32, cell: i32) -> Self {
        let (low, high) = (
            self.low + i32::from(cell < 0),
            self.high - i32::from(cell > 0),
        );
        let place = if cell < 0 { self.low } else { high };
        let cells = self.cells | (((cell + 64) >> 1) as u64) << (8 * place);
        Self {
            monomial: self.monomial | 1 << variable,
            cells,
            sum: self.sum + cell,
            low,
            high,
        }
    }
}

impl SignedRows {
    pub fn new(order: usize) -> Self {
        let order = order as i32;
        let below = |highest| (0..highest).map(move |second| (highest, second));
        let starts = (0..order * order / 2).flat_map(below).collect();
        Self {
            order,
            starts,
            started: 0,
            is_only_portion: false,
            monomials: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Lists the next portion, after the last one the first again, and returns the share of the
    /// starts that is then behind: 1 for the last portion.
    pub fn next_portion(&mut self) -> f64 {
        if !self.is_only_portion {
            let first = self.started % self.starts.len();
            self.started = first;
            self.monomials.clear();
            self.cells.clear();
            while self.cells.len() < PORTION
                && let Some(&(highest, second)) = self.starts.get(self.started)
            {
                let empty = Partial {
                    monomial: 0,
                    cells: 0,
                    sum: 0,
                    low: 0,
                    high: self.order,
                };
                let row = empty.with(highest, self.magnitude(highest));
                self.extend(row.with(second, self.magnitude(second)));
                self.extend(row.with(second, -self.magnitude(second)));
                self.started += 1;
            }
            self.is_only_portion = self.started - first == self.starts.len();
        }
        self.started as f64 / self.starts.len() as f64
    }

    fn magnitude(&self, variable: i32) -> i32 {
        2 * variable + 1 + self.order % 2
    }

    /// Fills the open places with smaller magnitudes that bring the sum to 0.
    fn extend(&mut self, row: Partial) {
        let others = row.high - row.low - 1;
        if others == 0 {
            return self.finish(row);
        }
        for variable in (others..row.monomial.trailing_zeros() as i32).rev() {
            let magnitude = self.magnitude(variable);
            // The most that the next `others` magnitudes can add up to.
            let reach = others * (magnitude - others - 1);
            if row.sum.abs() - magnitude > reach {
                break;
            }
            let against = if row.sum > 0 { -magnitude } else { magnitude };
            if others == 1 {
                self.finish(row.with(variable, against));
                continue;
            }
            for cell in [against, -against] {
                if (row.sum + cell).abs() <= reach {
                    self.extend(row.with(variable, cell));
                }
            }
        }
    }

    /// The last cell is what the sum leaves, if that is smaller than all the others.
    #[inline(always)]
    fn finish(&mut self, row: Partial) {
        let variable = (row.sum.abs() - 1) >> 1;
        if (0..row.monomial.trailing_zeros() as i32).contains(&variable) {
            let row = row.with(variable, -row.sum);
            self.monomials.push(row.monomial);
            self.cells.push(row.cells);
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
            let m = 2 * variable + 1 + order % 2;
            for cells in (1..=order).rev() {
                for sum in m..1025 - m {
                    ways[cells][sum] += ways[cells - 1][sum - m] + ways[cells - 1][sum + m];
                }
            }
        }
        ways[order][512] / 2
    }

    fn rows_listed(rows: &mut SignedRows) -> u64 {
        let (order, mut count) = (rows.order, 0);
        loop {
            let share = rows.next_portion();
            for (&monomial, cells) in rows.monomials.iter().zip(&rows.cells) {
                let cells = &cells.to_le_bytes()[..order as usize];
                assert!(cells.is_sorted_by(|a, b| a < b));
                let signed = cells
                    .iter()
                    .map(|&cell| 2 * i32::from(cell) - 63 - order % 2);
                assert_eq!(signed.clone().sum::<i32>(), 0);
                assert_eq!(
                    signed.fold(0, |mask, cell| mask | 1 << ((cell.abs() - 1) / 2)),
                    monomial
                );
                assert_eq!(monomial.count_ones() as i32, order);
                count += 1;
            }
            if share == 1.0 {
                return count;
            }
        }
    }

    #[test]
    fn every_round_lists_as_many_true_rows_as_there_are() {
        for order in 3..=8 {
            let mut rows = SignedRows::new(order);
            for _ in 0..2 {
                assert_eq!(rows_listed(&mut rows), rows_by_table(order));
            }
        }
        assert_eq!(rows_by_table(8), 9_995_830);
    }
}
