//! A mutant as an edit of the user's source.

use serde::{Deserialize, Serialize};

use crate::location::Location;

/// A mutant, written in the language of its source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// Where the changed part is, unless it is the whole condition.
    pub location: Option<Location>,
    /// The changed part, before.
    pub original: String,
    /// The changed part, after.
    pub changed: String,
    /// Code for the whole condition that behaves as the mutant does.
    pub replacement: String,
}
