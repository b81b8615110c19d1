//! What a count came to, for people and as JSON.

use std::ops::RangeInclusive;

use loshu_terminal::grouped;
use serde_json::json;

use crate::terms::signed;

#[derive(Default)]
pub struct Outcome {
    pub method: &'static str,
    /// A whole search has no IDs.
    pub ids: Option<RangeInclusive<u32>>,
    pub is_partial: bool,
    /// Part of the residues has none.
    pub total: Option<u128>,
    pub terms: Option<TermsOutcome>,
}

pub struct TermsOutcome {
    /// The whole terms among the IDs, with their values.
    pub fitting: Vec<(u32, i128)>,
    pub running_sum: Option<i128>,
    /// The running sum as a sentence.
    pub estimate: Option<String>,
}

impl Outcome {
    pub fn of_search(method: &'static str, total: u128) -> Self {
        let total = Some(total);
        Self {
            method,
            total,
            ..Self::default()
        }
    }

    pub fn to_json(&self, order: u32) -> serde_json::Value {
        let ids = self.ids.as_ref().filter(|ids| !ids.is_empty());
        let mut json = json!({
            "order": order,
            "method": self.method,
            "first": ids.map(RangeInclusive::start),
            "last": ids.map(RangeInclusive::end),
            "partial": self.is_partial,
            "total": self.total.map(|total| total.to_string()),
        });
        if let Some(terms) = &self.terms {
            json["running_sum"] = terms.running_sum.map(|sum| sum.to_string()).into();
        }
        json
    }

    pub fn to_sentence(&self, heading: String) -> String {
        let (what, name) = match self.ids.as_ref().filter(|_| self.is_partial) {
            None => (heading, "total"),
            Some(ids) if ids.is_empty() => return "This shard has no IDs.".into(),
            Some(ids) => (
                format!("{heading}, IDs {}-{}", ids.start(), ids.end()),
                "subtotal",
            ),
        };
        if let Some(total) = self.total.map(grouped) {
            return format!("{what}: {name} {total}, up to rotation and reflection");
        }
        const NO_SUBTOTAL: &str =
            "counted. Residues have no subtotal; --csv keeps them for loshu verify";
        let terms = self.terms.as_ref().and_then(TermsOutcome::to_sentence);
        format!("{what}: {}", terms.as_deref().unwrap_or(NO_SUBTOTAL))
    }
}

impl TermsOutcome {
    fn to_sentence(&self) -> Option<String> {
        let fit = match self.fitting[..] {
            [] => return None,
            [(term, value)] => format!("term {term} fits, with the value {}", signed(value)),
            [(first, _), .., (last, _)] => format!("terms {first}-{last} fit"),
        };
        let sum = self.estimate.as_deref();
        Some(format!(
            "{fit}. {}",
            sum.unwrap_or("A running sum needs all earlier terms")
        ))
    }
}
