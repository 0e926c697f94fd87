//! Truth values for variables. A large condition has thousands of these, so they share their names.

use std::collections::BTreeMap;
use std::sync::Arc;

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
