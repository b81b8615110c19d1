//! Counts by residues, with Glynn's formula: exact, and able to reach order 8.
//!
//! Like `spectral`, this is a quadrature over the column sums, but it takes all the ways to share
//! the values between the rows at once. With a variable for each magnitude,
//!
//! ```text
//! f(x)     = Σ over row sets T of G_T(t) · Π_{i in T} x_i
//! value(t) = the coefficient of x₁ ⋯ x_V in f^h, times the middle row's M(x) in an odd order
//! total    = 2^h / 8 · the mean of value(t) over the nodes t
//! ```
//!
//! A unit is `value` at one node, modulo one prime. At order 8 that is 10 million rows, and then
//! 2^31 polynomial values. `docs/order-8.md` has the derivation.

mod dense;
mod extraction;
mod field;
mod modular;
mod pinned;
mod polynomials;
mod residues;
mod row_values;
mod signed_rows;
mod tally;

use std::ops::{ControlFlow, RangeInclusive};

use fearless_simd::Simd;

use self::extraction::{Extraction, Factor};
pub use self::residues::{Residues, Unit};
use self::row_values::RowValues;
pub(crate) use self::tally::ResidueTally;
use crate::Result;
use crate::job::Engine;
use crate::sets::members;
use crate::vector::OnBackend;

/// The rows' share of a unit's time, for progress.
const ROWS_SHARE: f64 = 0.2;
/// A step ends once it has passed this many rows.
const ROWS_A_STEP: usize = 1 << 18;

/// A range of units to be counted.
pub(crate) struct Glynn {
    pub residues: Residues,
    pub ids: RangeInclusive<u32>,
}

impl OnBackend for Glynn {
    type Output = Box<dyn Engine>;

    fn build<S: Simd>(self, simd: S) -> Self::Output {
        let extraction = Extraction::new(simd, self.residues.order() as usize);
        Box::new(Count {
            remaining: self,
            extraction,
            node: None,
        })
    }
}

struct Count<S: Simd> {
    remaining: Glynn,
    extraction: Extraction<S>,
    node: Option<Node>,
}

impl<S: Simd> Engine for Count<S> {
    fn advance(&mut self, answers: &mut Vec<u64>) -> Result<f64> {
        let Glynn { residues, ids } = &mut self.remaining;
        let Some(node) = &mut self.node else {
            self.node = ids.next().map(|id| {
                Node::new(
                    residues,
                    residues.prime_index(id),
                    residues.node_of(id),
                    &mut self.extraction,
                )
            });
            return Ok(0.0);
        };
        Ok(match node.step(&mut self.extraction) {
            ControlFlow::Continue(share) => share,
            ControlFlow::Break(residue) => {
                answers.push(residue);
                self.node = None;
                0.0
            }
        })
    }
}

/// One unit under way.
struct Node {
    order: usize,
    values: RowValues,
    /// The two highest variables of the rows that are still to be added.
    starts: Vec<(u32, u32)>,
    all_starts: usize,
}

impl Node {
    fn new<S: Simd>(
        residues: &Residues,
        prime_index: usize,
        node: &[u8],
        extraction: &mut Extraction<S>,
    ) -> Self {
        let (order, prime) = (residues.order() as usize, residues.primes()[prime_index]);
        let values = RowValues::new(
            order,
            prime.into(),
            residues.roots()[prime_index].into(),
            node,
        );
        let variables = (order * order / 2) as u32;
        extraction.reset(prime);
        if !order.is_multiple_of(2) {
            add_middle_rows(0, variables, order / 2, &values, extraction);
        }
        let starts: Vec<_> = (0..variables)
            .flat_map(|highest| (0..highest).map(move |second| (highest, second)))
            .collect();
        Self {
            order,
            values,
            all_starts: starts.len(),
            starts,
        }
    }

    fn step<S: Simd>(&mut self, extraction: &mut Extraction<S>) -> ControlFlow<u64, f64> {
        if self.starts.is_empty() {
            return extraction
                .step()
                .map_continue(|share| ROWS_SHARE + (1.0 - ROWS_SHARE) * share);
        }
        let mut rows = 0;
        while rows < ROWS_A_STEP
            && let Some(start) = self.starts.pop()
        {
            rows += seq_macro::seq!(ORDER in 3..8 {
                match self.order {
                    #(ORDER => add_rows::<S, ORDER>(start, &self.values, extraction),)*
                    _ => add_rows::<S, 8>(start, &self.values, extraction),
                }
            });
        }
        ControlFlow::Continue(
            ROWS_SHARE * (1.0 - self.starts.len() as f64 / self.all_starts as f64),
        )
    }
}

/// Adds the rows with these two highest variables to `f`, and says how many there were.
fn add_rows<S: Simd, const ORDER: usize>(
    (highest, second): (u32, u32),
    values: &RowValues,
    extraction: &mut Extraction<S>,
) -> usize {
    let mut rows = 0;
    signed_rows::walk::<ORDER>(highest, second, |monomial, cells| {
        extraction.add_term(Factor::Rows, monomial, values.row::<ORDER>(cells));
        rows += 1;
    });
    rows
}

/// Adds to `M` the monomials that have `more` variables below `limit` besides the `chosen`.
/// Those with an odd sum of magnitudes leave a set that no rows can use up.
fn add_middle_rows<S: Simd>(
    chosen: u32,
    limit: u32,
    more: usize,
    values: &RowValues,
    extraction: &mut Extraction<S>,
) {
    if more > 0 {
        return (0..limit).for_each(|variable| {
            add_middle_rows(
                chosen | 1 << variable,
                variable,
                more - 1,
                values,
                extraction,
            )
        });
    }
    let magnitudes: Vec<usize> = members(chosen)
        .map(|variable| variable as usize + 1)
        .collect();
    if magnitudes.iter().sum::<usize>().is_multiple_of(2) {
        extraction.add_term(Factor::MiddleRow, chosen, values.middle_row(&magnitudes));
    }
}
