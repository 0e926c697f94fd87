//! The code around a condition: how it is reached, and what it decides.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// What stands around a condition. No verdict rests on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SiteContext {
    /// The lines of the arms, `if`s and loops around it, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub way: Vec<usize>,
    /// The line on which the branch that it guards starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarded: Option<usize>,
    /// What follows from each outcome, if a branch tests it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub branches: Option<Branches>,
    /// Set if it decides nothing that a test should hold on to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// For SQL in a string: the lines of that string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string: Option<RangeInclusive<usize>>,
}

/// The two ways on from a condition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branches {
    /// Where it holds.
    pub if_true: Branch,
    /// Where it does not.
    pub if_false: Branch,
    /// What has to hold as well for `if_true` to run: a guard, or the rest of a let chain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provided: Option<String>,
}

/// One way on from a condition.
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

/// All that a condition decides, where that is not worth a test.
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
    /// Why a gap here is set apart, in a few words.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Logging => "it only decides what is logged",
            Self::Capacity => "it only decides a capacity hint",
        }
    }
}
