//! The parts of a report that help to write a test. No verdict rests on them.

use formt_core::site::Noise;
use serde::{Deserialize, Serialize};

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// The file, relative to the workspace.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
}

/// A line of the source around a condition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLine {
    /// Its number.
    pub line: usize,
    /// Its text.
    pub text: String,
}

/// A case to add.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suggestion {
    /// The input, such as "`age == 18` and `banned` is false". Code is in backticks.
    pub when: String,
    /// The ids of the mutants that it is there to kill.
    pub kills: Vec<String>,
    /// The case to start from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closest: Option<Closest>,
}

/// The case that comes closest to one that is missing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Closest {
    /// Its index.
    pub case: usize,
    /// Operands or their sides, each with what it was in that case.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<(String, String)>,
    /// If it does not reach the condition: the line of an earlier one that it does reach.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stops_at: Option<usize>,
}

/// Why a mutant that is not proved equivalent may still be beyond any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Obstacle {
    /// It takes a value that no ordinary type has, or one that changes within the condition.
    Unlikely,
    /// It takes another value of something that is fixed at compile time.
    Constant,
}

/// Why a gap is no finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aside<'a> {
    /// A comment allows it, for this reason.
    Allowed(&'a str),
    /// Its condition decides nothing that is worth a test.
    Noise(Noise),
}

/// Something to put right in the source, which fails no run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Warning {
    /// Where.
    #[serde(flatten)]
    pub place: Place,
    /// What is wrong, and the remedy.
    pub message: String,
}

impl Aside<'_> {
    /// A word for it, and the reason.
    pub fn describe(self) -> String {
        match self {
            Self::Allowed(reason) => format!("allowed: {reason}"),
            Self::Noise(noise) => format!("noise: {}", noise.describe()),
        }
    }
}
