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
    /// Only a count in terms has the field, and only one from term 1 has the sum.
    pub running_sum: Option<Option<i128>>,
    /// What its whole terms came to, as a sentence.
    pub terms: Option<String>,
}

impl Outcome {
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
        if let Some(sum) = self.running_sum {
            json["running_sum"] = sum.map(|sum| sum.to_string()).into();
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
        format!("{what}: {}", self.terms.as_deref().unwrap_or(NO_SUBTOTAL))
    }
}
