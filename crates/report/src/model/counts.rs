//! The counts of verdicts, and the score.

use std::fmt;

use formt_core::{Cause, Verdict};
use serde::{Deserialize, Serialize};

use super::condition::{Condition, Exemption};
use super::mutant::Mutant;
use super::serde_helpers::is_default;

/// How many mutants have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Conditions that were lifted.
    pub conditions: usize,
    /// Conditions that could not be mutated.
    pub skipped_conditions: usize,
    /// Decisions of the sorts that get no mutants.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unexamined: usize,
    /// The unexamined decisions that are in SQL, and that `--sql` would mutate.
    #[serde(default, skip_serializing_if = "is_default")]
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
    /// The killed mutants that exceeded a limit of time, memory or evaluations.
    #[serde(default, skip_serializing_if = "is_default")]
    pub killed_by_limit: usize,
    /// The survived and unreached mutants that a comment allows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub allowed: usize,
    /// The other survived and unreached mutants whose condition only decides logging or a capacity
    /// hint.
    #[serde(default, skip_serializing_if = "is_default")]
    pub noise: usize,
    /// The percentage of killed mutants among those that are not equivalent. `None` if no mutant
    /// was judged.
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
            for mutant in &condition.mutants {
                counts.add_mutant(condition, mutant);
            }
        }
        counts.score = counts.score_ignoring(0);
        counts
    }

    /// The survived and unreached mutants.
    pub fn gaps(&self) -> usize {
        self.survived + self.unreached
    }

    /// The score without the allowed gaps and the noise. This is what `min-score` is compared with.
    pub fn gated_score(&self) -> Option<f64> {
        self.score_ignoring(self.allowed + self.noise)
    }

    fn add_mutant(&mut self, condition: &Condition, mutant: &Mutant) {
        self.mutants += 1;
        match mutant.verdict {
            Verdict::Killed => self.killed += 1,
            Verdict::Survived => self.survived += 1,
            Verdict::Unreached => self.unreached += 1,
            Verdict::Equivalent => self.equivalent += 1,
            Verdict::Skipped => self.skipped += 1,
        }
        match condition.exemption(mutant) {
            Some(Exemption::Allowed(_)) => self.allowed += 1,
            Some(Exemption::Noise(_)) => self.noise += 1,
            None => {}
        }
        if matches!(mutant.cause, Some(Cause::EndlessLoop | Cause::Timeout | Cause::OutOfMemory)) {
            self.killed_by_limit += 1;
        }
    }

    /// The score is rounded down and counts a skipped mutant as not killed, so that 100 always
    /// means that every mutant was killed.
    fn score_ignoring(&self, ignored_gaps: usize) -> Option<f64> {
        let judged = (self.killed + self.gaps()).saturating_sub(ignored_gaps);
        if judged == 0 {
            return None;
        }
        let tenths_of_percent = self.killed * 1000 / (judged + self.skipped);
        Some(tenths_of_percent as f64 / 10.0)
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
        for (count, verdict) in [
            (self.unreached, "unreached"),
            (self.equivalent, "equivalent"),
            (self.skipped, "skipped"),
        ] {
            if count > 0 {
                write!(f, ", {count} {verdict}")?;
            }
        }
        Ok(())
    }
}
