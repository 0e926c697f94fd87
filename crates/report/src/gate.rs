//! Whether a run passes. Both ways to run ask here, for every format.

use std::fmt;

use formt_core::{CaseStatus, Cause};

use crate::counts::Counts;
use crate::finding::Finding;
use crate::model::{Report, Spec, Standing};
use crate::words::{code, count};

/// What a project asks of a run, besides that it has no new finding.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Policy {
    /// Accepted findings fail too.
    pub deny_survivors: bool,
    /// A score below this fails.
    pub min_score: Option<f64>,
}

/// A reason why a run does not pass. A spec is given by its index in the report.
#[derive(Clone, Debug, PartialEq)]
pub enum Objection {
    /// The case with this name does not always pass unmutated.
    Unreliable(String),
    /// Some mutants of this spec lack a verdict, for want of a case that passes unmutated.
    Unjudged(usize),
    /// The run was stopped early: before it had judged this spec, or with none, at all.
    Stopped(Option<usize>),
    /// No mutant was judged.
    NothingJudged,
    /// A spec has findings that no snapshot has accepted.
    Unaccepted {
        /// The spec.
        spec: usize,
        /// How many.
        findings: usize,
    },
    /// This spec has a finding, and `deny-survivors` is set.
    Denied(usize),
    /// The score is too low.
    BelowScore {
        /// The score.
        score: f64,
        /// `min-score`.
        least: f64,
    },
}

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// The run passes.
    Clean = 0,
    /// The cases have gaps that the project has not accepted, or they judged nothing, or the run was
    /// stopped early.
    Gaps = 1,
    /// The usage or the input is bad.
    Usage = 2,
    /// The build or an unmutated case failed.
    Broken = 3,
}

/// All that keeps `report` from passing.
pub fn gate(report: &Report, policy: Policy) -> Vec<Objection> {
    let unreliable = report.cases.iter().filter(|case| case.status != CaseStatus::Passed);
    let mut objections: Vec<_> =
        unreliable.map(|case| Objection::Unreliable(case.name.clone())).collect();
    for (index, spec) in report.specs.iter().enumerate() {
        objections.extend(of_spec(report, spec, index, policy));
    }
    if report.stopped {
        // The score of half a run says nothing.
        objections.push(Objection::Stopped(None));
        return objections;
    }
    // A selection may rightly be empty, but not if it had mutants that were all skipped.
    if report.summary.score.is_none() && (report.partial.is_none() || report.summary.skipped > 0) {
        objections.push(Objection::NothingJudged);
    }
    let conditions = report.conditions().map(|(_, condition)| condition);
    let score = Counts::of(conditions.filter(|one| one.standing != Standing::Newer)).gated_score();
    // One shard's score says nothing about the whole.
    if let (Some(score), Some(least), None) = (score, policy.min_score, &report.shard) {
        objections.extend((score < least).then_some(Objection::BelowScore { score, least }));
    }
    objections
}

fn of_spec(report: &Report, spec: &Spec, index: usize, policy: Policy) -> Vec<Objection> {
    let mutants = || spec.conditions.iter().flat_map(|condition| &condition.mutants);
    let has = |cause| mutants().any(|one| one.cause == Some(cause));
    let findings = || {
        let known = spec.conditions.iter().filter(|one| one.standing != Standing::Newer);
        known.flat_map(Finding::of)
    };
    // A team that sets a score and has accepted nothing is asking to be judged by the score.
    let is_by_score =
        |one: Finding<'_>| policy.min_score.is_some() && one.condition().standing == Standing::Open;
    let new = findings().filter(|&one| one.excuse(report).is_none() && !is_by_score(one)).count();
    let objections = [
        (has(Cause::UnreliableCase) || has(Cause::Leftovers)).then_some(Objection::Unjudged(index)),
        has(Cause::NotJudged).then_some(Objection::Stopped(Some(index))),
        (policy.deny_survivors && findings().next().is_some()).then_some(Objection::Denied(index)),
        (new > 0).then_some(Objection::Unaccepted { spec: index, findings: new }),
    ];
    objections.into_iter().flatten().collect()
}

impl Objection {
    /// The spec that it is about, unless it is about the whole run.
    pub fn spec(&self) -> Option<usize> {
        match *self {
            Self::Unjudged(spec) | Self::Unaccepted { spec, .. } | Self::Denied(spec) => Some(spec),
            Self::Stopped(spec) => spec,
            Self::Unreliable(_) | Self::NothingJudged | Self::BelowScore { .. } => None,
        }
    }
}

impl Exit {
    /// The code of a run with these `objections`.
    pub fn of(objections: &[Objection]) -> Self {
        let code = |objection: &Objection| match objection {
            Objection::Unreliable(_) | Objection::Unjudged(_) => Self::Broken,
            _ => Self::Gaps,
        };
        objections.iter().map(code).max().unwrap_or(Self::Clean)
    }
}

impl From<Exit> for std::process::ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreliable(name) => write!(f, "{} does not pass unmutated", code(name)),
            Self::Unjudged(_) => f.write_str("some mutants have no verdict, because a case that reaches them fails unmutated"),
            Self::Stopped(_) => f.write_str("the run was stopped early, so it cannot pass; run again to go on"),
            Self::NothingJudged => f.write_str("no mutant was judged; a run needs a condition that can be lifted, and cases that can judge it"),
            Self::Unaccepted { findings, .. } => write!(f, "no snapshot accepts {}", count(*findings, "finding")),
            Self::Denied(_) => f.write_str("`deny-survivors` is set, and not every mutant is killed"),
            Self::BelowScore { score, least } => write!(f, "the score {score}% is below `min-score`, {least}%"),
        }
    }
}
