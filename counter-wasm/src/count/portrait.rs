//! What a page shows of one unit.

use serde::ser::{Serialize, SerializeStruct, Serializer};

/// It serialises as an object whose `type` says which other fields it has.
#[derive(Clone, Debug)]
pub struct Portrait(Vec<(&'static str, Field)>);

#[derive(Clone, Debug, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Field {
    Flag(bool),
    Number(u32),
    Text(String),
    List(Vec<u8>),
    Rows(Option<Vec<Vec<u8>>>),
}

impl Portrait {
    pub(crate) fn of_type(name: &str) -> Self {
        Self(Vec::new()).with("type", Field::Text(name.into()))
    }

    pub(crate) fn with(mut self, name: &'static str, field: Field) -> Self {
        self.0.push((name, field));
        self
    }
}

// As a struct, since a map would reach JavaScript as a `Map` and not as an object.
impl Serialize for Portrait {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("Portrait", self.0.len())?;
        for (name, field) in &self.0 {
            object.serialize_field(name, field)?;
        }
        object.end()
    }
}
