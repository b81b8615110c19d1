//! A seal: the total of an order, counted again by `folded` modulo one prime.
//!
//! A false total agrees with it only if the prime divides the error. So if whoever claims a total
//! cannot know the prime, a false claim passes with odds below 1 in 3,000. `docs/order-8.md` has the
//! proof.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::checks::estimate::estimate;
use super::methods::glynn::{Folded, PRIMES, Residues, share_of_total};
use super::terms;
use super::vocabulary::orders::{bound, divisor};
use crate::count::Problem;
use crate::{Error, Result};

/// A number below this has at most three factors among the [`PRIMES`].
const THREE_FACTORS: u128 = (PRIMES.start as u128).pow(4);
const ESTIMATE_SAMPLES: u32 = 20_000;

/// A seal, or the part of one that some consecutive units make.
///
/// Its serialised form is a stored format. It holds the prime, so it is as secret as the prime.
///
/// ```
/// use counter_wasm::{count::Job, seal::Seal};
///
/// let mut seal = Seal::new(4, 33_554_593)?;
/// let problem = seal.problem();
/// seal.extend(&Job::new(&problem, seal.uncounted(), problem.fast_method())?.run(|_| ())?)?;
/// assert_eq!((seal.holds(48), seal.holds(64)), (Some(true), Some(false)));
/// # Ok::<(), counter_wasm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Seal {
    units: Folded,
    first: u32,
    next: u32,
    share: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    order: u32,
    prime: u32,
    first: u32,
    /// One less than `first` while nothing is counted.
    last: u32,
    /// The shares of all units add up to the total, modulo the prime.
    share: u32,
}

impl From<Seal> for Stored {
    fn from(seal: Seal) -> Self {
        Self {
            order: seal.order(),
            prime: seal.prime(),
            first: seal.first,
            last: seal.next - 1,
            share: seal.share,
        }
    }
}

impl TryFrom<Stored> for Seal {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        let mut seal = Self::new(stored.order, stored.prime)?.starting_at(stored.first)?;
        if !(seal.first - 1..=seal.last_id()).contains(&stored.last) {
            return Err(Error::BadSeal("its last ID is out of range".into()));
        }
        if stored.share >= stored.prime {
            return Err(Error::BadSeal("its share is not below its prime".into()));
        }
        (seal.next, seal.share) = (stored.last + 1, stored.share);
        Ok(seal)
    }
}

impl Seal {
    /// A seal with nothing counted yet.
    pub fn new(order: u32, prime: u32) -> Result<Self> {
        Ok(Self {
            units: Folded::modulo(order, prime)?,
            first: 1,
            next: 1,
            share: 0,
        })
    }

    /// Draws evenly from the primes that fit and that no campaign uses.
    pub fn draw(order: u32, rng: &mut impl Rng) -> Result<Self> {
        let turn = Folded::new(order)?.residues().turn();
        loop {
            let candidate = rng.random_range(0..=PRIMES.end / turn) * turn + 1;
            if let Ok(seal) = Self::new(order, candidate)
                && !seal.has_public_prime()
            {
                return Ok(seal);
            }
        }
    }

    /// An empty part of the same seal, for the units from `first` on.
    pub fn starting_at(self, first: u32) -> Result<Self> {
        let last = self.last_id();
        // A shard can be empty, and then starts past the end.
        if !(1..=last + 1).contains(&first) {
            return Err(Error::NoSuchId { id: first, last });
        }
        Ok(Self {
            first,
            next: first,
            share: 0,
            ..self
        })
    }

    /// The order of the squares.
    pub fn order(&self) -> u32 {
        self.units.residues().order()
    }

    /// The modulus.
    pub fn prime(&self) -> u32 {
        self.units.residues().primes()[0]
    }

    /// Whether a campaign counts modulo this prime, so that everybody knows it.
    pub fn has_public_prime(&self) -> bool {
        // The primes of `folded` are the first of those of `terms`.
        let campaigns = [terms::grid_of(self.order()), Residues::new(self.order())];
        let mut campaigns = campaigns.into_iter().flatten();
        campaigns.any(|campaign| campaign.primes().contains(&self.prime()))
    }

    /// What is to be counted: every node, for this one prime.
    pub fn units(&self) -> &Folded {
        &self.units
    }

    /// The same, ready for a [`Job`](crate::count::Job).
    pub fn problem(&self) -> Problem {
        Problem::new(&super::FOLDED, self.order(), Arc::new(self.units.clone()))
    }

    /// The highest ID, and so the number of units in the whole seal.
    pub fn last_id(&self) -> u32 {
        self.units.residues().last_id()
    }

    /// The IDs in this part.
    pub fn counted(&self) -> RangeInclusive<u32> {
        self.first..=self.next - 1
    }

    /// The IDs after this part.
    pub fn uncounted(&self) -> RangeInclusive<u32> {
        self.next..=self.last_id()
    }

    /// Takes in the answers for the first of the [uncounted](Self::uncounted) IDs.
    pub fn extend(&mut self, answers: &[u64]) -> Result<()> {
        if answers.len() > (self.last_id() + 1 - self.next) as usize {
            return Err(Error::BadSeal("it has more answers than units".into()));
        }
        let share = share_of_total(self.units.residues(), self.next, answers);
        self.share = (self.share + share) % self.prime();
        self.next += answers.len() as u32;
        Ok(())
    }

    /// Joins parts, in any order, into a whole seal. A part that is given twice counts once.
    pub fn join(mut parts: Vec<Self>) -> Result<Self> {
        let refuse = |why: String| Err(Error::BadSeal(why));
        let Some(any) = parts.first() else {
            return refuse("there are no parts".into());
        };
        let mut whole = any.clone().starting_at(1)?;
        if parts.iter().any(|part| part.units != whole.units) {
            return refuse("the parts are not all of one order and one prime".into());
        }
        parts.retain(|part| !part.counted().is_empty());
        parts.sort_by_key(|part| (part.first, part.next));
        parts.dedup();
        let mut gaps = Vec::new();
        for part in parts {
            if part.first < whole.next {
                return refuse(format!("two different parts hold ID {}", part.first));
            }
            gaps.push(whole.next..=part.first - 1);
            whole.share = (whole.share + part.share) % whole.prime();
            whole.next = part.next;
        }
        gaps.push(whole.uncounted());
        gaps.retain(|gap| !gap.is_empty());
        if gaps.is_empty() {
            Ok(whole)
        } else {
            Err(Error::GapsInSeal(gaps))
        }
    }

    /// The true total modulo the prime, once every unit is counted.
    pub fn residue(&self) -> Option<u32> {
        (self.counted() == (1..=self.last_id())).then_some(self.share)
    }

    /// Whether `total` passes, once every unit is counted.
    pub fn holds(&self, total: u128) -> Option<bool> {
        let agrees = total % u128::from(self.prime()) == self.residue()?.into();
        Some(agrees && self.objection(total).is_none())
    }

    /// Why `total` is refused without counting. The odds hold only for the totals that are left.
    pub fn objection(&self, total: u128) -> Option<String> {
        let (order, divisor) = (self.order(), divisor(self.order()));
        if !total.is_multiple_of(divisor) {
            return Some(format!(
                "the total of order {order} is a multiple of {divisor}"
            ));
        }
        if total > bound(order) {
            return Some(format!(
                "the total of order {order} is at most {}",
                bound(order)
            ));
        }
        if bound(order) / divisor < THREE_FACTORS {
            return None;
        }
        let expected =
            estimate(order, ESTIMATE_SAMPLES, 1).expect("a seal's order has an estimate");
        (total as f64 > 10.0 * expected.value).then(|| {
            format!(
                "it is above ten times the estimate of {:.1e}",
                expected.value
            )
        })
    }
}
