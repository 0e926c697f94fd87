//! The gate: the one rule that decides whether a run passes, for the command and the harness alike.
//!
//! A run passes, with exit code 0, unless one of these holds. If several do, the highest code wins.
//!
//! | the run fails if | exit code |
//! |---|---|
//! | a case fails from the start with no mutant active, or is flaky | 3 |
//! | a mutant was skipped because a case that could kill it fails with no mutant active | 3 |
//! | it was stopped early | 1 |
//! | there is a finding that no snapshot accepts (but see below for `min-score`) | 1 |
//! | `deny-survivors` is set, and there is a finding, even an accepted one | 1 |
//! | `min-score` is set, and the score is below it (not checked in a single shard) | 1 |
//! | no mutant was judged (unless the user selected a part that has nothing to judge) | 1 |
//!
//! A [`Finding`] is a surviving mutant or an unreached condition. With `min-score`, findings in
//! conditions that no snapshot covers count only through the score.
//!
//! These never fail a run by themselves:
//!
//! - equivalent mutants, and warnings;
//! - a case that passed at first and now fails on what a mutant left behind, if no mutant needed it;
//! - mutants that a comment allows, or that only affect logging or a capacity hint;
//! - findings in conditions that formt did not look for when the snapshots were accepted;
//! - mutants that were skipped for a cause that is not in the table, though they lower the score.
//!
//! Bad usage (exit code 2) and a failed build (3) end a run before it has a report to give the
//! gate.

use std::fmt;

use formt_core::{CaseStatus, Cause};

use crate::finding::{Finding, FindingStatus};
use crate::model::{Condition, Counts, Report, Spec, Standing};
use crate::words::{code, count};

/// Every reason why `report` does not pass. The run passes if there is none.
///
/// Call [`AcceptedFindings::apply`](crate::AcceptedFindings::apply) first, or no finding counts as
/// accepted.
pub fn gate(report: &Report, policy: Policy) -> Vec<GateFailure> {
    let mut failures = Vec::new();

    for case in &report.cases {
        if case.status != CaseStatus::Passed {
            failures.push(GateFailure::CaseFailsUnmutated(case.name.clone()));
        }
    }

    for (index, spec) in report.specs.iter().enumerate() {
        if has_cause(spec, Cause::UnreliableCase) || has_cause(spec, Cause::Leftovers) {
            failures.push(GateFailure::SkippedForFailingCase(index));
        }
        if has_cause(spec, Cause::NotJudged) {
            failures.push(GateFailure::StoppedEarly(Some(index)));
        }
        if policy.deny_survivors && findings_that_count(spec).next().is_some() {
            failures.push(GateFailure::SurvivorsDenied(index));
        }
        let findings = findings_that_count(spec)
            .filter(|finding| finding.status(report) == FindingStatus::New)
            .filter(|finding| !is_left_to_score(finding.condition(), policy))
            .count();
        if findings > 0 {
            failures.push(GateFailure::UnacceptedFindings { spec: index, findings });
        }
    }

    if report.stopped {
        // The remaining checks are about the score, which means nothing for half a run.
        failures.push(GateFailure::StoppedEarly(None));
        return failures;
    }

    if report.summary.score.is_none() && !is_empty_selection(report) {
        failures.push(GateFailure::NothingJudged);
    }

    // A shard's score says nothing about the whole, so it is checked when the shards are merged.
    if report.shard.is_none()
        && let Some(min_score) = policy.min_score
        && let Some(score) = score_that_counts(report)
        && score < min_score
    {
        failures.push(GateFailure::ScoreTooLow { score, min_score });
    }

    failures
}

/// The settings that affect the gate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Policy {
    /// `deny-survivors`: accepted findings fail the run too.
    pub deny_survivors: bool,
    /// `min-score`: a lower score fails the run.
    pub min_score: Option<f64>,
}

/// A reason why a run does not pass. Each `usize` is the index of a spec in the report.
#[derive(Clone, Debug, PartialEq)]
pub enum GateFailure {
    /// The case with this name fails or is flaky with no mutant active.
    CaseFailsUnmutated(String),
    /// Some mutants of this spec were skipped, because a case that could have killed them fails
    /// with no mutant active.
    SkippedForFailingCase(usize),
    /// The run was stopped early. This is given for each spec that has mutants left to judge, and
    /// with `None` for the run as a whole.
    StoppedEarly(Option<usize>),
    /// A spec has findings that no snapshot accepts.
    UnacceptedFindings {
        /// The spec.
        spec: usize,
        /// How many such findings it has.
        findings: usize,
    },
    /// This spec has a finding, and `deny-survivors` is set.
    SurvivorsDenied(usize),
    /// The score is below `min-score`.
    ScoreTooLow {
        /// The score.
        score: f64,
        /// The value of `min-score`.
        min_score: f64,
    },
    /// No mutant was judged, so the run shows nothing about the tests.
    NothingJudged,
}

/// formt's exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// The run passes.
    Success = 0,
    /// The run has findings, has too low a score, judged nothing, or was stopped early.
    NotPassed = 1,
    /// The usage or the input is bad.
    Usage = 2,
    /// The build failed, or a case failed with no mutant active.
    BuildOrCaseFailed = 3,
}

impl GateFailure {
    /// The exit code of a run that fails for this reason alone.
    pub fn exit_code(&self) -> Exit {
        match self {
            Self::CaseFailsUnmutated(_) | Self::SkippedForFailingCase(_) => Exit::BuildOrCaseFailed,
            Self::StoppedEarly(_)
            | Self::UnacceptedFindings { .. }
            | Self::SurvivorsDenied(_)
            | Self::ScoreTooLow { .. }
            | Self::NothingJudged => Exit::NotPassed,
        }
    }

    /// The spec that it is about, or `None` if it is about the whole run.
    pub fn spec(&self) -> Option<usize> {
        match *self {
            Self::SkippedForFailingCase(spec)
            | Self::UnacceptedFindings { spec, .. }
            | Self::SurvivorsDenied(spec) => Some(spec),
            Self::StoppedEarly(spec) => spec,
            Self::CaseFailsUnmutated(_) | Self::ScoreTooLow { .. } | Self::NothingJudged => None,
        }
    }
}

impl Exit {
    /// The exit code of a run with these `failures`: the highest of their codes.
    pub fn for_failures(failures: &[GateFailure]) -> Self {
        failures.iter().map(GateFailure::exit_code).max().unwrap_or(Self::Success)
    }
}

impl From<Exit> for std::process::ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

impl fmt::Display for GateFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CaseFailsUnmutated(name) => write!(f, "{} does not pass unmutated", code(name)),
            Self::SkippedForFailingCase(_) => f.write_str(
                "some mutants have no verdict, because a case that reaches them fails unmutated",
            ),
            Self::StoppedEarly(_) => {
                f.write_str("the run was stopped early, so it cannot pass; run again to go on")
            }
            Self::UnacceptedFindings { findings, .. } => {
                write!(f, "no snapshot accepts {}", count(*findings, "finding"))
            }
            Self::SurvivorsDenied(_) => {
                f.write_str("`deny-survivors` is set, and not every mutant is killed")
            }
            Self::ScoreTooLow { score, min_score } => {
                write!(f, "the score {score}% is below `min-score`, {min_score}%")
            }
            Self::NothingJudged => f.write_str(
                "no mutant was judged; a run needs a condition that can be lifted, \
                 and cases that can judge it",
            ),
        }
    }
}

/// Whether some mutant of `spec` has its verdict for this `cause`.
fn has_cause(spec: &Spec, cause: Cause) -> bool {
    let mut mutants = spec.conditions.iter().flat_map(|condition| &condition.mutants);
    mutants.any(|mutant| mutant.cause == Some(cause))
}

/// Whether the findings and the score of `condition` count. They do not if formt did not look for
/// such a condition when the snapshots were accepted, so that an upgrade cannot fail a project.
fn counts_for_gate(condition: &Condition) -> bool {
    condition.standing != Standing::Newer
}

fn findings_that_count(spec: &Spec) -> impl Iterator<Item = Finding<'_>> {
    spec.conditions.iter().filter(|condition| counts_for_gate(condition)).flat_map(Finding::all_in)
}

fn score_that_counts(report: &Report) -> Option<f64> {
    let conditions = report.conditions().map(|(_, condition)| condition);
    Counts::of(conditions.filter(|condition| counts_for_gate(condition))).gated_score()
}

/// A project that sets `min-score` and has no snapshot for `condition` wants the score to decide.
/// Otherwise any finding would fail the run, and the setting would have no effect.
fn is_left_to_score(condition: &Condition, policy: Policy) -> bool {
    policy.min_score.is_some() && condition.standing == Standing::Open
}

/// For a run that judged no mutant: whether that is because the user selected a part with nothing
/// to judge, as `--since` may. It is not so if the part has mutants that were all skipped.
///
/// The run must not have been stopped early, which is the only other reason for a partial report.
fn is_empty_selection(report: &Report) -> bool {
    report.partial.is_some() && report.summary.skipped == 0
}
