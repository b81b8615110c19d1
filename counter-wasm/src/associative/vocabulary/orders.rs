//! What is true of the associative squares of each order.

use crate::count::Sizes;
use crate::math::sets::factorial;

const fn sizes(batch: u32, weight: u64, chunk: u32, memory: u32) -> Sizes {
    Sizes {
        batch,
        weight,
        chunk,
        memory,
    }
}

/// Each order that can be counted, with its sizes by pairs, if it has pairs, and by residues.
/// Pairs have long chunks, because neighbours share most of their rows.
#[rustfmt::skip]
const ORDERS: [(u32, Option<Sizes>, Sizes); 6] = [
    (3, Some(sizes(  20, 1,   160,  8)), sizes( 20,    1,  20,  8)),
    (4, None,                            sizes( 20,    1,  20,  8)),
    (5, Some(sizes(  20, 1,   160,  8)), sizes( 20,    1,  20,  8)),
    (6, None,                            sizes( 20,    1,  20,  8)),
    (7, Some(sizes( 250, 1, 16000, 48)), sizes(200,    5, 200, 16)),
    (8, None,                            sizes(  1, 1000,   8, 80)),
];

/// `None` if the order cannot be counted by pairs.
pub fn pair_sizes(order: u32) -> Option<Sizes> {
    ORDERS.iter().find(|row| row.0 == order)?.1
}

/// `None` if the order cannot be counted by residues.
pub fn residue_sizes(order: u32) -> Option<Sizes> {
    Some(ORDERS.iter().find(|row| row.0 == order)?.2)
}

/// The orders of the rows, or of the columns, that keep a square associative.
pub fn line_swaps(order: u32) -> u64 {
    factorial(order / 2) << (order / 2)
}

/// The fewest angles for a quadrature: twice their number passes any column's distance from the
/// magic sum.
pub fn fewest_angles(order: u32) -> u8 {
    let largest_distance = order * order * (order - 1) / 2;
    (largest_distance / 2 + 1) as u8
}

/// Swaps of rows and of columns and the transposition act freely, so this divides the total.
pub fn divisor(order: u32) -> u128 {
    u128::from(line_swaps(order).pow(2) * 2 / 8)
}

/// A bound on the total. Fill the first row, the first column, the second row and so on:
/// the last cell of each is forced, and any other has two signs for each unused magnitude.
pub fn bound(order: u32) -> u128 {
    let mut unused = u128::from(order * order / 2);
    let mut squares = 1;
    // Each line meets every earlier line of the other kind twice, through opposite cells.
    for open_cells in (0..order / 2).flat_map(|k| [order - 2 * k, order - 2 * k - 2]) {
        for cell in 1..=open_cells {
            squares *= if cell < open_cells { 2 * unused } else { 1 };
            unused -= 1;
        }
    }
    // An even order's last two cells have their sum and their difference fixed, which forces
    // both, where the loop gave the first of them four choices.
    let surplus = if order.is_multiple_of(2) { 4 } else { 1 };
    squares / surplus / 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_the_one_that_the_docs_prove() {
        let factorial: u128 = (1..=32).product();
        let forced = 50 * 38 * 26 * 18 * 10 * 6 * 4 * 2;
        assert_eq!(bound(8), (factorial / (forced >> 8)) << 21);
    }
}
