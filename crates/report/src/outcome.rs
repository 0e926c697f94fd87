//! A report, and what is shown beside it but not stored.

use formt_core::CaseStatus;

use crate::model::Report;

/// What a run gave.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The verdicts.
    pub report: Report,
    /// The cases that did not pass unmutated.
    pub failures: Vec<Failure>,
}

/// A case that did not pass unmutated.
#[derive(Clone, Debug)]
pub struct Failure {
    /// Its name.
    pub name: String,
    /// When it failed.
    pub trouble: Trouble,
    /// What it wrote.
    pub output: String,
}

/// When a case failed unmutated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Each time.
    Fails,
    /// At times.
    Flaky,
    /// Each time since some mutant ran.
    Spoilt,
}

impl Trouble {
    /// What is wrong with a case that has this `status`.
    pub fn of(status: CaseStatus) -> Option<Self> {
        match status {
            CaseStatus::Passed => None,
            CaseStatus::Failed => Some(Self::Fails),
            CaseStatus::Flaky => Some(Self::Flaky),
        }
    }
}

impl Outcome {
    /// Adds the specs and cases of `other`.
    pub fn append(&mut self, other: Self) {
        self.report.append(other.report);
        self.failures.extend(other.failures);
    }
}
