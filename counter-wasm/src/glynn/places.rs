//! Where a row's heads and tails are in the table of shares: at the colex rank of their cells'
//! heights above the lowest. The loops over a group of rows become vector code.

use crate::sets::members;

/// The number of rows that are dealt with at once.
pub const GROUP: usize = 64;
pub type Group = [u16; GROUP];

/// The most choices of a head that are listed. Order 8 has twice as many: these, and their tails.
const CHOICES: usize = 35;
/// Multiplying by this divides a multiple of 3 by 3, modulo 2^16.
const THIRD: u16 = 0xAAAB;

pub struct Places {
    /// For each choice, the head's places and the tail's.
    pub choices: [[Group; 2]; CHOICES],
    /// For any two cells, `n` choose 1, 2 and 3, where `n` is the number of values between them.
    terms: [[[Group; 3]; 8]; 7],
}

/// The number of cells that face the first two axes, or in order 3 the only one.
pub const fn head_cells(order: usize) -> usize {
    if order < 4 { 2 } else { 4 }
}

/// The first choices of a row's head cells, as ascending masks, and then zeros.
const fn heads(order: usize) -> [u32; CHOICES] {
    let (mut heads, mut found, mut mask) = ([0; CHOICES], 0, 0u32);
    while mask < 1 << order && found < CHOICES {
        if mask.count_ones() as usize == head_cells(order) {
            heads[found] = mask;
            found += 1;
        }
        mask += 1;
    }
    heads
}

impl Places {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            choices: [[[0; GROUP]; 2]; CHOICES],
            terms: [[[[0; GROUP]; 3]; 8]; 7],
        })
    }

    /// Finds them for at most [`GROUP`] rows of `ORDER` ascending cells, a byte each.
    #[inline(always)]
    pub fn find<const ORDER: usize>(&mut self, rows: &[u64]) {
        let mut cells = [[0u16; GROUP]; ORDER];
        for (place, cells) in cells.iter_mut().enumerate() {
            for (cell, row) in cells.iter_mut().zip(rows) {
                *cell = (row >> (8 * place)) as u16 & 0xFF;
            }
        }
        for low in 0..ORDER - 1 {
            for high in low + 1..ORDER {
                let [one, two, three] = &mut self.terms[low][high];
                for row in 0..GROUP {
                    let n = cells[high][row].wrapping_sub(cells[low][row] + 1);
                    one[row] = n;
                    two[row] = n.wrapping_mul(n.wrapping_sub(1)) / 2;
                    three[row] = two[row].wrapping_mul(n.wrapping_sub(2)).wrapping_mul(THIRD);
                }
            }
        }
        for (choice, head) in const { heads(ORDER) }
            .into_iter()
            .take_while(|&head| head != 0)
            .enumerate()
        {
            self.choices[choice] = [self.rank(head), self.rank(head ^ ((1 << ORDER) - 1))];
        }
    }

    #[inline(always)]
    fn rank(&self, chosen: u32) -> Group {
        let mut rank = [0u16; GROUP];
        let lowest = chosen.trailing_zeros() as usize;
        for (nth, cell) in members(chosen & chosen.wrapping_sub(1)).enumerate() {
            for (rank, term) in rank.iter_mut().zip(&self.terms[lowest][cell as usize][nth]) {
                *rank = rank.wrapping_add(*term);
            }
        }
        rank
    }
}
