//! Why a decision is not examined.

use serde::{Deserialize, Serialize};

/// A sort of decision that gets no mutants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Omission {
    /// A match arm for variants that no other arm has. The compiler checks it, so it needs no test.
    OwnVariants,
    /// Part of an assertion.
    Assertion,
    /// A pattern or a predicate in a constant.
    Constant,
    /// A match arm whose values no later arm could take over.
    NoLaterArm,
    /// In the arguments of a macro that may print them, or whose rules are unknown.
    MacroArgument,
    /// In the body of a macro, where that is not plain Rust.
    MacroSyntax,
    /// In the body of a macro, which an attribute cannot reach.
    MacroBody,
    /// A probe would change what the compiler makes of the code.
    Delicate,
    /// A predicate in SQL, in a run that was not asked to mutate those.
    Sql,
    /// In a query that a macro checks at compile time.
    CheckedSql,
    /// In SQL that the parser does not take.
    SqlSyntax,
    /// In SQL that a database may refuse in any other shape.
    SqlShape,
    /// In an SQL file that no `include_str!` with a plain path gives to the code.
    SqlFile,
}

impl Omission {
    /// The reason, as words that follow a number of decisions.
    pub fn describe(self) -> &'static str {
        match self {
            Self::OwnVariants => "in match arms that only the compiler could get wrong",
            Self::Assertion => "in assertions",
            Self::Constant => "in constants",
            Self::NoLaterArm => "in match arms that no later arm could stand in for",
            Self::MacroArgument => "in macros that may print their arguments, or that are unknown",
            Self::MacroSyntax => "in macro bodies that are not plain Rust there",
            Self::MacroBody => "in macro bodies, which only `cargo formt` examines",
            Self::Delicate => "where a probe would change the code's meaning",
            Self::Sql => "in SQL, which `--sql` mutates on your tests' database",
            Self::CheckedSql => "in queries that a macro checks at compile time",
            Self::SqlSyntax => "in SQL that is incomplete, or that formt cannot parse",
            Self::SqlShape => "in SQL whose mutants a database might refuse",
            Self::SqlFile => "in SQL files that a macro reads",
        }
    }
}
