//! What the prover needs to know of a predicate in SQL, besides its form.

use serde::{Deserialize, Serialize};

/// What a predicate lets through or keeps out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FilterSubject {
    /// A row, in `WHERE` and `CASE WHEN`.
    Row,
    /// A pair of rows, in the `ON` of a join.
    Pair,
    /// A group of rows, in `HAVING`.
    Group,
}

/// When an operand is NULL.
///
/// It is stated in terms of values. A value is a column or a parameter, named by its text, and is
/// the same wherever the predicate has that text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Nullity {
    /// It is NULL exactly when one of these values is. With no values, it is never NULL.
    ExactlyWhenAnyIs(Vec<String>),
    /// It is NULL when one of these values is, and may be NULL at other times too.
    AtLeastWhenAnyIs(Vec<String>),
    /// It is `IS NULL` or `IS NOT NULL`, and so is never NULL itself.
    NullTest {
        /// The value that it tests.
        value: String,
        /// Set for `IS NULL`.
        is_true_for_null: bool,
    },
}

/// The part of a [`Condition`](crate::Condition) that only SQL has.
#[derive(Clone, Debug)]
pub(crate) struct SqlDetails {
    pub filter_subject: FilterSubject,
    /// One for each operand.
    pub nullities: Vec<Nullity>,
}

impl FilterSubject {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Row => "a row",
            Self::Pair => "a pair of rows",
            Self::Group => "a group of rows",
        }
    }
}

impl Nullity {
    /// The values that make the operand NULL if any of them is.
    pub(crate) fn causes(&self) -> &[String] {
        match self {
            Self::ExactlyWhenAnyIs(values) | Self::AtLeastWhenAnyIs(values) => values,
            Self::NullTest { .. } => &[],
        }
    }
}
