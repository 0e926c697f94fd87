//! Verdicts, counted.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How many mutants have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Conditions that were lifted.
    pub conditions: usize,
    /// Conditions that were left alone.
    pub skipped_conditions: usize,
    /// Decisions of the sorts that get no mutants.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub unexamined: usize,
    /// All mutants.
    pub mutants: usize,
    /// Killed mutants.
    pub killed: usize,
    /// Survived mutants.
    pub survived: usize,
    /// Unreached mutants.
    pub unreached: usize,
    /// Equivalent mutants.
    pub equivalent: usize,
    /// Mutants that could not be judged.
    pub skipped: usize,
    /// The percentage of killed among those that are not equivalent, if any was judged.
    pub score: Option<f64>,
}

impl Counts {
    /// The survived and unreached mutants.
    pub fn gaps(&self) -> usize {
        self.survived + self.unreached
    }
}

/// Writes, for example, `4 mutants: 3 killed, 1 survived`.
impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.mutants == 1 { "" } else { "s" };
        write!(
            f,
            "{} mutant{plural}: {} killed, {} survived",
            self.mutants, self.killed, self.survived
        )?;
        let rest = [
            (self.unreached, "unreached"),
            (self.equivalent, "equivalent"),
            (self.skipped, "skipped"),
        ];
        rest.iter()
            .filter(|(count, _)| *count > 0)
            .try_for_each(|(count, name)| write!(f, ", {count} {name}"))
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}
