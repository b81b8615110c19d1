//! What a count came to, for people and as JSON.

use std::ops::RangeInclusive;

use loshu_terminal::grouped;
use serde_json::json;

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
    /// The whole terms among the IDs, which all fit.
    pub whole: RangeInclusive<u32>,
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
        match (self.total.map(grouped), &self.terms) {
            (Some(total), _) => format!("{what}: {name} {total}, up to rotation and reflection"),
            (
                None,
                Some(TermsOutcome {
                    whole, estimate, ..
                }),
            ) if !whole.is_empty() => {
                let fit = match (whole.start(), whole.end()) {
                    (first, last) if first == last => format!("term {first} fits"),
                    (first, last) => format!("terms {first}-{last} fit"),
                };
                let rest = estimate
                    .as_deref()
                    .unwrap_or("A running sum needs all earlier terms");
                format!("{what}: {fit}. {rest}")
            }
            _ => format!(
                "{what}: counted. Residues have no subtotal; --csv keeps them for loshu verify"
            ),
        }
    }
}
