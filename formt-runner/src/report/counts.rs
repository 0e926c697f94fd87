//! Verdicts, counted.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Condition, Verdict};

/// How many mutants have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Conditions that were lifted.
    pub conditions: usize,
    /// Conditions that were left alone.
    pub skipped_conditions: usize,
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
    /// Counts the mutants of `conditions`.
    pub fn of<'a>(conditions: impl IntoIterator<Item = &'a Condition>) -> Self {
        let mut counts = Self::default();
        for condition in conditions {
            match condition.skipped {
                Some(_) => counts.skipped_conditions += 1,
                None => counts.conditions += 1,
            }
            counts.mutants += condition.mutants.len();
            for mutant in &condition.mutants {
                *match mutant.verdict {
                    Verdict::Killed => &mut counts.killed,
                    Verdict::Survived => &mut counts.survived,
                    Verdict::Unreached => &mut counts.unreached,
                    Verdict::Equivalent => &mut counts.equivalent,
                    Verdict::Skipped => &mut counts.skipped,
                } += 1;
            }
        }
        let judged = counts.killed + counts.gaps();
        // Rounded down, and with the skipped as not killed, so that 100 means that nothing survived.
        let tenths = || counts.killed * 1000 / (judged + counts.skipped);
        counts.score = (judged > 0).then(|| tenths() as f64 / 10.0);
        counts
    }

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
