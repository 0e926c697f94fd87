//! The code around a condition: how it is reached, and what it decides.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// What stands around a condition. It only serves the report: no verdict depends on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SiteContext {
    /// The lines of the arms, `if`s and loops around it, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enclosing_lines: Vec<usize>,
    /// The line on which the branch that it guards starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarded_line: Option<usize>,
    /// What each outcome leads to, if the condition chooses between branches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub branches: Option<Branches>,
    /// Set if it decides nothing that is worth a test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// For SQL in a string: the lines of that string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string_lines: Option<RangeInclusive<usize>>,
}

/// The two branches between which a condition chooses.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branches {
    /// What runs if it is true.
    pub if_true: Branch,
    /// What runs if it is false.
    pub if_false: Branch,
    /// What has to hold as well for `if_true` to run: a guard, or the rest of a let chain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provided: Option<String>,
}

/// The code that one outcome of a condition leads to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branch {
    /// What it does, such as "assigns `n` and returns `None`". Code is in backticks.
    pub does: String,
    /// How it ends.
    pub ending: Ending,
}

/// How a branch ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// It has no code of its own.
    Empty,
    /// It runs on into the code after it, or gives a value.
    Plain,
    /// With a `return`, a `break` or a `continue`.
    Jump,
    /// With an error, a `None` or a panic.
    Failure,
    /// Its author says that it never runs.
    Impossible,
}

/// Something that is not worth a test, and is all that a condition decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Noise {
    /// What is logged or traced.
    Logging,
    /// How much memory a collection sets aside.
    Capacity,
}

impl Branches {
    /// The branch for this `outcome`.
    pub fn on(&self, outcome: bool) -> &Branch {
        if outcome { &self.if_true } else { &self.if_false }
    }
}

impl Noise {
    /// Why a finding here is listed apart, in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Logging => "it only decides what is logged",
            Self::Capacity => "it only decides a capacity hint",
        }
    }
}
