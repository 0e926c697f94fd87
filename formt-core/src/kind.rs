//! The kinds of condition.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What sort of decision a condition is.
///
/// A snapshot records which kinds formt looked for when it was written, and only findings of those kinds can
/// fail the gate against it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A boolean expression in ordinary code, or the formula of a logic file.
    #[default]
    Boolean,
    /// The pattern of a match arm, an `if let`, a `while let`, a `let … else` or a `matches!`.
    Pattern,
    /// The result, with no operator in it, of a `-> bool` function or of a closure that filters.
    Predicate,
    /// Any condition in the arguments of a macro, other than `format!`, `vec!` and the like.
    MacroArgument,
    /// Any condition in the body of a `macro_rules!`.
    MacroBody,
    /// Any other condition in a `const fn`.
    ConstFn,
    /// A predicate in SQL. Only `cargo formt` mutates these, and only when it is asked to.
    Sql,
    /// A gate of a circuit.
    Gate,
}

impl Kind {
    /// Every kind that a Cargo project can have.
    pub const ALL: &[Self] = &[
        Self::Boolean,
        Self::Pattern,
        Self::Predicate,
        Self::MacroArgument,
        Self::MacroBody,
        Self::ConstFn,
        Self::Sql,
    ];

    /// The [name](Self::name) of each of [`Self::ALL`].
    pub fn all_names() -> Vec<&'static str> {
        Self::ALL.iter().map(|kind| kind.name()).collect()
    }

    /// The name in options, snapshots and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
            Self::Pattern => "pattern",
            Self::Predicate => "predicate",
            Self::MacroArgument => "macro-argument",
            Self::MacroBody => "macro-body",
            Self::ConstFn => "const-fn",
            Self::Sql => "sql",
            Self::Gate => "gate",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            format!(
                "`{name}` is not a kind of condition; use one of: {}",
                Self::all_names().join(", ")
            )
        })
    }
}
