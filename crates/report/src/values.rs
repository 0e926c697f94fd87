//! Values that a large condition has thousands of, kept small in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use formt_core::{Change, Form};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Truth values for some variables. In JSON it is a map.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignment(Arc<[(Arc<str>, bool)]>);

impl Assignment {
    /// The variables and their values, ordered by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, bool)> {
        self.0.iter().map(|(name, value)| (&**name, *value))
    }
}

impl FromIterator<(Arc<str>, bool)> for Assignment {
    fn from_iter<I: IntoIterator<Item = (Arc<str>, bool)>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort();
        values.dedup();
        Self(values.into())
    }
}

impl Serialize for Assignment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Assignment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::<Arc<str>, bool>::deserialize(deserializer)?.into_iter().collect())
    }
}

/// A mutant's form in bracket notation. In JSON it is a string.
#[derive(Clone, Debug)]
pub enum FormText {
    /// The text itself.
    Written(String),
    /// A recipe for the text. Written out, a form's mutants take the square of its size.
    Derived {
        /// The condition's form and the names of its operands.
        origin: Arc<(Form, Vec<String>)>,
        /// The change to it.
        change: Change,
    },
}

impl fmt::Display for FormText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Written(text) => f.write_str(text),
            Self::Derived { origin, change } => change.apply(&origin.0).display(&origin.1).fmt(f),
        }
    }
}

impl PartialEq for FormText {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Serialize for FormText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for FormText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::Written)
    }
}
