//! Everything that the core can refuse.

use std::ops::RangeInclusive;

use crate::{Method, count};

/// Why a request to the core was refused, or why a count cannot be trusted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("order {order} is not supported: {supported}")]
    UnknownOrder { order: u32, supported: &'static str },
    #[error("unknown method {:?}: use {}", .0, method_names())]
    UnknownMethod(String),
    #[error("unknown family of squares {0:?}")]
    UnknownFamily(String),
    #[error("the {method} method does not count {units}")]
    WrongMethod { method: Method, units: &'static str },
    #[error("the {method} method does not count {family} squares")]
    WrongFamily {
        method: Method,
        family: &'static str,
    },
    #[error("ID {id} does not exist: the IDs run from 1 to {last}")]
    NoSuchId { id: u32, last: u32 },
    #[error("the range {first}-{last} ends before it starts")]
    BackwardRange { first: u32, last: u32 },
    #[error(
        "a centre of order {order} is {size} ascending values from 1 to {most}, the first of them 1"
    )]
    NotACentre { order: u32, size: u32, most: u32 },
    #[error("the answer for ID {id} cannot be {answer}: {reason}")]
    ImpossibleAnswer {
        id: u32,
        answer: u64,
        reason: &'static str,
    },
    #[error("these are not the primes and roots that this version uses for order {order}")]
    UnknownPrimes { order: u32 },
    #[error("the sum for ID {id} is {sum}, which is not a count: this machine computes wrongly")]
    NotAnInteger { id: u32, sum: f64 },
    #[error("{number} cannot seal order {order}: {reason}")]
    UnfitPrime {
        number: u32,
        order: u32,
        reason: String,
    },
    #[error("this is not a seal: {0}")]
    BadSeal(String),
    #[error("the seal lacks IDs {}", first_ranges(.0))]
    GapsInSeal(Vec<RangeInclusive<u32>>),
    #[error("the self-test of {0} gave a wrong answer: this machine computes wrongly")]
    SelfTest(&'static str),
}

/// The result of a call to the core.
pub type Result<T, E = Error> = std::result::Result<T, E>;

fn method_names() -> String {
    let names = Vec::from_iter(count::Method::all().into_iter().map(count::Method::name));
    let (last, others) = names.split_last().expect("there are methods");
    format!("{} or {last}", others.join(", "))
}

fn first_ranges(ranges: &[RangeInclusive<u32>]) -> String {
    const SHOWN: usize = 10;
    let text = |range: &RangeInclusive<u32>| format!("{}-{}", range.start(), range.end());
    let mut texts: Vec<_> = ranges.iter().take(SHOWN).map(text).collect();
    if ranges.len() > SHOWN {
        texts.push(format!("and {} more ranges", ranges.len() - SHOWN));
    }
    texts.join(", ")
}
