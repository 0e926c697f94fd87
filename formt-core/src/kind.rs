//! The kinds of condition.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What sort of decision a condition is. A snapshot gates only the kinds that it knew.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A boolean expression in ordinary code, or the formula of a logic file.
    #[default]
    Boolean,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Boolean];

    /// The name in options, snapshots and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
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
            let known: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            format!("`{name}` is not a kind of condition; use one of: {}", known.join(", "))
        })
    }
}
