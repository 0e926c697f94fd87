//! Lines of the user's source that a report points to.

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

/// A problem in the source that does not fail the run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Warning {
    /// Where the problem is.
    #[serde(flatten)]
    pub place: Place,
    /// What is wrong, and the remedy.
    pub message: String,
}
