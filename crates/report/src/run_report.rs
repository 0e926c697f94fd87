//! A report together with the output of failing cases, which is shown but not stored in it.

use formt_core::CaseStatus;

use crate::model::Report;

/// What a run produced.
#[derive(Clone, Debug, Default)]
pub struct RunReport {
    /// The verdicts.
    pub report: Report,
    /// The cases that failed with no mutant active.
    pub failures: Vec<CaseFailure>,
}

/// A case that failed with no mutant active.
#[derive(Clone, Debug)]
pub struct CaseFailure {
    /// The case's name.
    pub name: String,
    /// When it fails.
    pub problem: CaseProblem,
    /// What it printed.
    pub output: String,
}

/// When a case fails with no mutant active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseProblem {
    /// It failed each time.
    AlwaysFails,
    /// It both passed and failed.
    Flaky,
    /// It passed at first, and has failed each time since some mutant ran. That mutant has probably
    /// left something behind, such as a file.
    Polluted,
}

impl RunReport {
    /// Adds the specs and cases of `other`.
    pub fn append(&mut self, other: Self) {
        self.report.append(other.report);
        self.failures.extend(other.failures);
    }
}

impl CaseProblem {
    /// What is wrong with a case that has this `status`, if anything is.
    pub fn from_status(status: CaseStatus) -> Option<Self> {
        match status {
            CaseStatus::Passed => None,
            CaseStatus::Failed => Some(Self::AlwaysFails),
            CaseStatus::Flaky => Some(Self::Flaky),
        }
    }
}
