//! What a seal says of a total.

use std::fmt;

use counter_wasm::seal::Seal;
use loshu_terminal::grouped;
use serde_json::json;

pub struct Judgement {
    seal: Seal,
    total: u128,
    pub holds: bool,
    /// Why the seal holds or not.
    pub reason: String,
}

impl Judgement {
    pub fn of(seal: Seal, total: u128) -> Self {
        let (prime, holds) = (seal.prime(), seal.holds(total) == Some(true));
        let claimed = (total % u128::from(prime)) as u32;
        let reason = match (seal.objection(total), seal.residue()) {
            (Some(objection), _) => objection,
            (None, Some(counted)) => comparison("total", prime, claimed, counted),
            (None, None) => "the count is not finished".into(),
        };
        Self {
            seal,
            total,
            holds,
            reason,
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        json!({
            "order": self.seal.order(),
            "total": self.total.to_string(),
            "prime": self.seal.prime(),
            "residue": self.seal.residue(),
            "holds": self.holds,
        })
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (order, verb, total) = (self.seal.order(), verb(self.holds), grouped(self.total));
        write!(
            f,
            "Order {order}: the seal {verb} for {total}: {}.",
            self.reason
        )
    }
}

pub fn verb(holds: bool) -> &'static str {
    if holds { "holds" } else { "does not hold" }
}

/// Sets the residue of `what` was claimed beside the one that was counted.
pub fn comparison(what: &str, prime: u32, claimed: u32, counted: u32) -> String {
    match claimed == counted {
        true => format!("modulo {prime}, the {what} and the count are both {claimed}"),
        false => format!("modulo {prime}, the {what} is {claimed} and the count is {counted}"),
    }
}
