//! The method `lines`, which chooses a set of numbers for each row and column, and never an order.
//!
//! Once both diagonals are filled, each row and column but the middle ones has n − 2 free cells,
//! whose sum is known. Choose a set for each of these *lines*, so that two lines share one number
//! if they cross in a free cell, and none otherwise. That says where every number stands, and the
//! middle row and column get the magic sum by themselves, since they hold all that is left.
//!
//! A line has at most 32 candidate sets, so those that are still possible are the bits of a word.
//! A choice strikes out the candidates of all other lines in a few word operations.

use std::{array, mem};

use super::diagonals::{Magic, Set};
use crate::math::sets::{colex_subsets, members};

/// Four rows and four columns, at most.
const LINES: usize = 8;

/// A word for each line, with a bit for each of its candidates.
type Words = [u32; LINES];

pub fn count(magic: Magic, id: u32) -> u64 {
    let (main, lines) = (magic.series(id), Line::in_search_order(magic.order));
    let (mut search, mut squares) = (Search::default(), 0);
    for other in magic.partners(id) {
        let by_sum = candidates_by_sum(magic, magic.numbers() & !main & !other);
        magic.arrange(main, other, |diagonals| {
            let candidates = array::from_fn(|place| {
                let (main, other) = lines[place % lines.len()].meets;
                let given = diagonals.main[main] + diagonals.other[other];
                &by_sum[magic.magic_sum().saturating_sub(given) as usize]
            });
            squares += search.count(&lines, candidates);
        });
    }
    squares
}

/// The sets of n − 2 free numbers that have one sum.
#[derive(Clone, Default)]
struct Candidates {
    /// Filled up with 0, which no set holds.
    sets: Vec<[u8; 3]>,
    /// For each number, a bit for each set that holds it.
    holding: [u32; 32],
}

fn candidates_by_sum(magic: Magic, free: Set) -> Vec<Candidates> {
    let free: Vec<_> = members(free).collect();
    let mut by_sum = vec![Candidates::default(); magic.magic_sum() as usize];
    for places in colex_subsets(free.len(), magic.order - 2) {
        let numbers = || members(places).map(|place| free[place as usize]);
        if let Some(Candidates { sets, holding }) = by_sum.get_mut(numbers().sum::<u32>() as usize)
        {
            assert!(sets.len() < 32, "a line's candidates fit one word");
            numbers().for_each(|number| holding[number as usize] |= 1 << sets.len());
            let mut numbers = numbers();
            sets.push(array::from_fn(|_| numbers.next().unwrap_or(0) as u8));
        }
    }
    by_sum
}

struct Line {
    /// The rows in which it meets the main diagonal and the other one.
    meets: (usize, usize),
    /// All ones for each line that it crosses in a free cell.
    crosses: Words,
    /// All ones for each line that is not chosen after it.
    ignores: Words,
}

impl Line {
    /// Each line is followed by one that it crosses, so that the choices narrow quickly.
    fn in_search_order(order: usize) -> Vec<Self> {
        const ROW: bool = true;
        const COLUMN: bool = false;
        let last = order - 1;
        let places = match order {
            3 => vec![(ROW, 0), (COLUMN, 0), (ROW, 2), (COLUMN, 2)],
            _ => [(0, 1), (last, last - 1), (1, 0), (last - 1, last)]
                .into_iter()
                .flat_map(|(row, column)| [(ROW, row), (COLUMN, column)])
                .collect(),
        };
        let line = |(place, &(is_row, at)): (usize, &(bool, usize))| {
            let is_crossed = |&(other_is_row, other): &(bool, usize)| {
                other_is_row != is_row && other != at && other != last - at
            };
            Self {
                meets: (at, if is_row { at } else { last - at }),
                crosses: array::from_fn(|k| {
                    u32::MAX * u32::from(places.get(k).is_some_and(is_crossed))
                }),
                ignores: array::from_fn(|k| u32::MAX * u32::from(k <= place || k >= places.len())),
            }
        };
        places.iter().enumerate().map(line).collect()
    }

    /// The candidates that go with a set of this line, given those that hold each of its numbers.
    fn allowed_beside(&self, [a, b, c]: [Words; 3]) -> Words {
        array::from_fn(|k| {
            let (once, twice) = (a[k] | b[k] | c[k], a[k] & b[k] | (a[k] | b[k]) & c[k]);
            !(once ^ self.crosses[k]) & !twice | self.ignores[k]
        })
    }
}

/// The partial choices of one search, each as the candidates that it leaves. Kept to be reused.
#[derive(Default)]
struct Search {
    states: Vec<Words>,
    next: Vec<Words>,
}

impl Search {
    /// Goes line by line through all partial choices at once, which leaves few branches to mispredict.
    fn count(&mut self, lines: &[Line], candidates: [&Candidates; LINES]) -> u64 {
        let holding: [Words; 32] = array::from_fn(|number| candidates.map(|it| it.holding[number]));
        let all = |k: usize| {
            ((1u64 << candidates[k].sets.len()) - 1) as u32 | u32::from(k >= lines.len())
        };
        self.states.resize(self.states.len().max(1), [0; LINES]);
        self.states[0] = array::from_fn(all);
        let mut alive = 1;
        for (place, line) in lines.iter().enumerate() {
            let mut allowed = [[0; LINES]; 32];
            for (allowed, numbers) in allowed.iter_mut().zip(&candidates[place].sets) {
                *allowed = line.allowed_beside(numbers.map(|number| holding[usize::from(number)]));
            }
            self.next
                .resize(self.next.len().max(32 * alive), [0; LINES]);
            let mut kept = 0;
            for state in &self.states[..alive] {
                for candidate in members(state[place]) {
                    let left: Words = array::from_fn(|k| state[k] & allowed[candidate as usize][k]);
                    self.next[kept] = left;
                    kept += usize::from(
                        left.iter()
                            .fold(true, |is_open, &word| is_open & (word != 0)),
                    );
                }
            }
            mem::swap(&mut self.states, &mut self.next);
            alive = kept;
        }
        alive as u64
    }
}
