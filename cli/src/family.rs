//! `--family` and `--order`, and how a command's output names the family.

use clap::builder::{PossibleValue, PossibleValuesParser, RangedI64ValueParser};
use counter_wasm::count;

#[derive(clap::Args)]
pub struct Family {
    /// The kind of squares
    #[arg(long = "family", id = "family", value_name = "NAME", default_value = default_name())]
    #[arg(value_parser = PossibleValuesParser::new(count::Family::all().iter().map(described)))]
    pub name: String,
}

fn default_name() -> &'static str {
    count::Family::all()[0].name
}

fn described(family: &&count::Family) -> PossibleValue {
    PossibleValue::new(family.name).help(family.definition)
}

/// Takes an order that some family has.
pub fn order_parser() -> RangedI64ValueParser<u32> {
    let (first, last) = count::Family::all_orders().into_inner();
    clap::value_parser!(u32).range(i64::from(first)..=i64::from(last))
}

pub fn order_help() -> String {
    let orders = for_each(|family| {
        let (first, last) = family.orders().into_inner();
        format!("{first} to {last}")
    });
    format!("The side of the squares: {orders}")
}

/// For `--help`: `X for associative squares; Y for semi-magic squares`.
pub fn for_each(text: impl Fn(&count::Family) -> String) -> String {
    let phrase = |family: &&count::Family| format!("{} for {} squares", text(family), family.name);
    let phrases: Vec<_> = count::Family::all().iter().map(phrase).collect();
    phrases.join("; ")
}

/// `Order 5`, with the family unless it is the default one: `Order 5, semi-magic`.
pub fn heading(family: &str, order: u32) -> String {
    if family == default_name() {
        return format!("Order {order}");
    }
    format!("Order {order}, {family}")
}

/// Adds the family to a JSON object, unless it is the default one.
pub fn named_in(family: &str, mut object: serde_json::Value) -> serde_json::Value {
    if family != default_name() {
        object["family"] = family.into();
    }
    object
}
