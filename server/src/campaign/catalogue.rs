//! The campaigns that a server can run, as the families of squares describe them.

pub use counter_wasm::count::Campaign as Description;

/// The names of all the campaigns.
pub fn all_names() -> Vec<&'static str> {
    Description::all().map(|campaign| campaign.name).collect()
}

/// What a default server offers, most urgent first.
pub fn offered_by_default() -> Vec<&'static str> {
    let mut offered: Vec<_> = Description::all().filter(|it| it.by_default).collect();
    offered.sort_by_key(|campaign| campaign.superseded);
    offered.iter().map(|campaign| campaign.name).collect()
}

pub fn describe(name: &str) -> Option<&'static Description> {
    Description::all().find(|campaign| campaign.name == name)
}
