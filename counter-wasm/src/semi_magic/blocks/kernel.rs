//! Tallies all arrangements of a half that have one set of numbers in the left block.
//!
//! The work is done for one *strip* of right ranks at a time, with a byte for each rank:
//!
//! 1. each right partition into columns is counted in the nine quads that cross it;
//! 2. a right partition into rows is the sum of its six quads, and is added to the left
//!    partitions that it matches;
//! 3. those are added up by quads;
//! 4. each left partition into columns adds its nine quads to its row of the table.
//!
//! A byte of step 1 is at most 6, so one match adds at most 6 · 6 · 6 = 216. From there on bytes
//! stop at 255, and a sum that gets there is made again in 32 bits. Each stage is a function of
//! its own, so that a profile tells them apart and a browser optimises each after its first call.

use fearless_simd::prelude::*;
use seq_macro::seq;

use super::block::Block;
use super::join::{Join, Match};
use super::partitions::{GROUP, QUADS};
use super::quads::{self, Quads};
use super::ranks::{PLACES, RANKS};
use super::tallies::{Table, Tallies, Target};

pub struct Kernel<S: Simd> {
    join: Join,
    left: Block,
    right: Block,
    targets: [Target; PLACES],
    sums: Sums<S>,
}

struct Sums<S: Simd> {
    simd: S,
    /// The offsets of the quads that cross a partition into columns, by its place.
    left_crossing: Box<[[u16; 9]; PLACES]>,
    right_crossing: Box<[[u16; 9]; PLACES]>,
    /// The offsets of the quads that hold a partition into rows, by its number.
    holders: Box<[[u16; 6]; PLACES]>,
    /// Step 1, for all strips. All 0 between two sets.
    right_quads: Quads,
    /// Step 2, by the number of the partition. All 0 between two strips.
    left_rows: Box<[S::u8s; PLACES]>,
    /// Step 3.
    left_quads: Quads,
}

impl<S: Simd> Kernel<S> {
    pub fn new(simd: S, rows: usize, left_columns: usize, right_columns: usize) -> Self {
        let (left, right) = (
            Block::new(rows, left_columns),
            Block::new(rows, right_columns),
        );
        Self {
            join: Join::new(rows),
            targets: [Target::default(); PLACES],
            sums: Sums {
                simd,
                left_crossing: quads::offsets::<S, _>(&left.grid.crossing),
                right_crossing: quads::offsets::<S, _>(&right.grid.crossing),
                holders: quads::offsets::<S, _>(&quads::holders()),
                right_quads: Quads::new::<S>(RANKS / S::u8s::LEN),
                left_rows: Box::new([S::u8s::splat(simd, 0); PLACES]),
                left_quads: Quads::new::<S>(1),
            },
            left,
            right,
        }
    }

    /// Takes the cells of both blocks as `ranks` wants them, with the left values negated.
    pub fn add(
        &mut self,
        left: impl Iterator<Item = u16>,
        right: impl Iterator<Item = u16>,
        table: &mut Table<S>,
    ) {
        let sums = &mut self.sums;
        self.left.fill(sums.simd, left);
        self.right.fill(sums.simd, right);
        let right_ranks = self.right.column_ranks();
        let (mut targets, strips) =
            table.targets(self.left.column_ranks(), right_ranks, &mut self.targets);
        if targets == 0 {
            return;
        }
        let matches = self.join.matches(&self.left, &self.right);
        if matches.is_empty() {
            return;
        }
        let (mut wanted, mut length) = ([(0, 0); PLACES], 0);
        for (place, &rank) in (0..).zip(right_ranks) {
            wanted[length % PLACES] = (place, rank);
            length += usize::from(usize::from(rank) < strips * S::u8s::LEN);
        }
        sums.change_right_quads(&wanted[..length], |byte| byte + 1);
        for strip in 0..strips {
            sums.add_matches(matches, strip);
            sums.add_up_left_quads(&self.left.grid.groups);
            targets = sums.add_to_table(
                &mut self.targets[..targets],
                strip,
                matches,
                &mut table.tallies,
            );
        }
        sums.change_right_quads(&wanted[..length], |_| 0);
    }
}

impl<S: Simd> Sums<S> {
    /// Takes the places and ranks of right partitions into columns.
    #[inline(never)]
    fn change_right_quads(&mut self, partitions: &[(u16, u16)], change: impl Fn(u8) -> u8) {
        for &(place, rank) in partitions {
            let (strip, lane) = (
                usize::from(rank) / S::u8s::LEN,
                usize::from(rank) % S::u8s::LEN,
            );
            let bytes = &mut self.right_quads.strip::<S>(strip)[lane..];
            for offset in self.right_crossing[usize::from(place) % PLACES].map(usize::from) {
                bytes[offset] = change(bytes[offset]);
            }
        }
    }

    #[inline(never)]
    fn add_matches(&mut self, matches: &[Match], strip: usize) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let (simd, holders, left_rows) = (self.simd, &*self.holders, &mut *self.left_rows);
                let right_quads = self.right_quads.strip::<S>(strip);
                for one in matches {
                    let more = bytes_of_match(simd, right_quads, holders, one);
                    let left = &mut left_rows[usize::from(one.left) % PLACES];
                    *left = left.saturating_add(more);
                }
            },
        );
    }

    #[inline(never)]
    fn add_up_left_quads(&mut self, groups: &[usize]) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let (lanes, zero) = (S::u8s::LEN, S::u8s::splat(self.simd, 0));
                let (left_rows, left_quads) = (&mut *self.left_rows, self.left_quads.strip::<S>(0));
                for &group in groups {
                    let mut rows = [zero; GROUP];
                    let stored = &mut left_rows[group * GROUP..][..GROUP];
                    seq!(ROW in 0..10 {
                        rows[ROW] = std::mem::replace(&mut stored[ROW], zero);
                    });
                    let bytes =
                        &mut left_quads[group * QUADS.len() * lanes..][..QUADS.len() * lanes];
                    seq!(QUAD in 0..15 {
                        let (quad, [a, b, c, d]) = (QUAD, QUADS[QUAD]);
                        let sum = rows[a].saturating_add(rows[b]);
                        let sum = sum.saturating_add(rows[c].saturating_add(rows[d]));
                        sum.store_slice(&mut bytes[quad * lanes..][..lanes]);
                    });
                }
            },
        );
    }

    /// Moves the targets that have further strips to the front, and returns their number.
    #[inline(never)]
    fn add_to_table(
        &mut self,
        targets: &mut [Target],
        strip: usize,
        matches: &[Match],
        table: &mut [Tallies<S>],
    ) -> usize {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let (simd, crossing, mut kept) = (self.simd, &*self.left_crossing, 0);
                let (left_quads, right_quads) = (
                    self.left_quads.strip::<S>(0),
                    self.right_quads.strip::<S>(strip),
                );
                for next in 0..targets.len() {
                    let target = targets[next];
                    targets[kept] = target;
                    kept += usize::from(usize::from(target.strips) > strip + 1);
                    let crossing = &crossing[usize::from(target.place) % PLACES];
                    let tallies = &mut table[target.start as usize + strip];
                    let sum = quads::sum(simd, left_quads, crossing);
                    if sum.simd_eq(u8::MAX).any_true() {
                        add_match_by_match(
                            simd,
                            right_quads,
                            &self.holders,
                            matches,
                            crossing,
                            tallies,
                        );
                    } else {
                        tallies.add(sum);
                    }
                }
                kept
            },
        )
    }
}

#[inline(always)]
fn bytes_of_match<S: Simd>(
    simd: S,
    right_quads: &quads::Strip,
    holders: &[[u16; 6]; PLACES],
    one: &Match,
) -> S::u8s {
    let bytes = quads::sum(simd, right_quads, &holders[usize::from(one.right) % PLACES]);
    // No product passes 255, so two can be made in each 16 bits.
    (bytes.bitcast::<S::u16s>() * one.ways).bitcast()
}

/// Steps 2 to 4 for one target, given the quads that cross it, with no sum in bytes.
#[cold]
#[inline(never)]
fn add_match_by_match<S: Simd>(
    simd: S,
    right_quads: &quads::Strip,
    holders: &[[u16; 6]; PLACES],
    matches: &[Match],
    crossing: &[u16; 9],
    tallies: &mut Tallies<S>,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            for one in matches {
                let holders_of_left = &holders[usize::from(one.left)];
                if holders_of_left.iter().any(|quad| crossing.contains(quad)) {
                    tallies.add(bytes_of_match(simd, right_quads, holders, one));
                }
            }
        },
    );
}
