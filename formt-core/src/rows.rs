//! What a predicate in SQL has besides its form.

use serde::{Deserialize, Serialize};

/// The part of a [`Condition`](crate::Condition) that only SQL has.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub candidate: Candidate,
    /// One for each operand.
    pub nullities: Vec<Nullity>,
}

/// What a predicate lets through, or keeps out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Candidate {
    /// In `WHERE` and `CASE WHEN`.
    Row,
    /// In the `ON` of a join.
    Pair,
    /// In `HAVING`.
    Group,
}

/// What an operand has to do with NULL. A value is named by its text, and is a column or a
/// parameter that is the same wherever the predicate has that text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Nullity {
    /// It is NULL exactly when one of these values is.
    Follows(Vec<String>),
    /// It is NULL when one of these values is, and may be otherwise too.
    Open(Vec<String>),
    /// It is never NULL, and is true when this value is NULL or, with `false`, is not.
    Tests(String, bool),
}

impl Candidate {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Row => "a row",
            Self::Pair => "a pair of rows",
            Self::Group => "a group of rows",
        }
    }
}
