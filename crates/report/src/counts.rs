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
    /// Those of them that are in SQL, and that `--sql` would mutate.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub sql: usize,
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
    /// Those of the killed that passed a limit of time, memory or evaluations.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub killed_by_limit: usize,
    /// Those of the survived and unreached that a comment allows.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub allowed: usize,
    /// Those of the others whose condition only decides logging or a capacity hint.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub noise: usize,
    /// The percentage of killed among those that are not equivalent, if any was judged.
    pub score: Option<f64>,
}

impl Counts {
    /// The survived and unreached mutants.
    pub fn gaps(&self) -> usize {
        self.survived + self.unreached
    }

    /// The score without the gaps that are set apart, which is what `min-score` asks about.
    pub fn gated_score(&self) -> Option<f64> {
        self.share_killed(self.allowed + self.noise)
    }

    /// It is rounded down, and has the skipped as not killed, so 100 means that nothing survived.
    pub(crate) fn share_killed(&self, left_out: usize) -> Option<f64> {
        let judged = (self.killed + self.gaps()).saturating_sub(left_out);
        let tenths = || self.killed * 1000 / (judged + self.skipped);
        (judged > 0).then(|| tenths() as f64 / 10.0)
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
