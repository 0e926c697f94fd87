//! Why a decision is not examined.

use serde::{Deserialize, Serialize};

/// A sort of decision that gets no mutants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Omission {
    /// A match arm for variants that no other arm has. No test could get it wrong.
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
        }
    }
}
