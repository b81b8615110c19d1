//! Proved bounds, which show that no tally and no count overflows.
//!
//! A count is Σ upper(s) · ties(s) · lower(magic sum − s) over the profiles s. So it is at most the
//! number of upper arrangements, times the most arrangements of a half that have given column sums
//! in a given order. The second factor also bounds each entry of both methods' tables. All summands
//! are positive or 0, so no partial sum is greater than the whole.

use crate::math::sets::factorial;

/// The most sets of `size` among `numbers` different numbers that can have one sum. Those that hold
/// a given number are smaller sets of the others with one sum, and each set holds `size` numbers.
fn most_with_one_sum(numbers: usize, size: usize) -> u128 {
    match size {
        0 | 1 => 1,
        _ => numbers as u128 * most_with_one_sum(numbers - 1, size - 1) / size as u128,
    }
}

/// With the first row in one order. Each row holds the least number that the rows before leave.
fn most_upper_arrangements(order: usize) -> u128 {
    let row = |rows_left: usize| {
        most_with_one_sum(rows_left * order - 1, order - 1) * u128::from(factorial(order as u32))
    };
    (2..=order / 2).map(row).product()
}

/// The most arrangements of a half that have given column sums, up to the order of the rows.
fn most_with_given_columns(order: usize) -> u128 {
    let rows = order.div_ceil(2);
    let orders = u128::from(factorial(rows as u32));
    let column = |columns_left: usize| most_with_one_sum(columns_left * rows, rows) * orders;
    if rows < 3 {
        return (1..=order).map(column).product::<u128>() / orders;
    }
    // The last three columns are a block whose line sums are all known. Choose its first row, and
    // then the rest of its first column. One more cell decides the other three, and the known sum
    // of the squares of those four numbers is a quadratic in that cell, with at most two roots.
    let last_three = column(3) * (most_with_one_sum(6, 2) * 2) * 2;
    (4..=order).map(column).product::<u128>() * last_three / orders
}

/// No pair of this order has a greater count.
pub fn most_squares(order: usize) -> u128 {
    most_upper_arrangements(order) * most_with_given_columns(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tallies_fit_32_bits_and_counts_64() {
        assert_eq!(most_upper_arrangements(6), 476 * 66 * 720 * 720);
        assert_eq!(most_with_given_columns(6), 48 * 35 * 20 * 216 * 864 / 6);
        for order in 3..=6 {
            assert!(most_with_given_columns(order) < u32::MAX.into());
            assert!(most_squares(order) < u64::MAX.into());
        }
    }
}
