//! The cases that a report suggests adding. They are advice, and never affect a verdict.

use serde::{Deserialize, Serialize};

/// A case to add.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suggestion {
    /// The input, such as "`age == 18` and `banned` is false". Code is in backticks.
    pub when: String,
    /// The ids of the mutants that it would kill.
    pub kills: Vec<String>,
    /// The existing case to start from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closest: Option<Closest>,
}

/// The existing case whose input comes closest to that of a suggested one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Closest {
    /// Its index.
    pub case: usize,
    /// Pairs of code and its value in that case. The code is an operand, or a side of a comparison.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<(String, String)>,
    /// If the case does not reach the condition: the line of an earlier condition that it reaches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stops_at: Option<usize>,
}
