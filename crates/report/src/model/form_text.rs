//! The text of a mutant's form, which is made only when it is needed.

use std::fmt;
use std::sync::Arc;

use formt_core::{Change, Form};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A mutant's form in bracket notation. In JSON it is a string.
#[derive(Clone, Debug)]
pub enum FormText {
    /// The text itself.
    Written(String),
    /// What is needed to make the text. Storing it for each mutant would take memory that grows
    /// with the square of the form's size.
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
            Self::Derived { origin, change } => {
                let (form, names) = &**origin;
                change.apply(form).display(names).fmt(f)
            }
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
