//! Has the engine run the mutants of a plan, and builds the report from the evidence.

use std::collections::HashSet;
use std::path::PathBuf;

use formt_core::{CaseRuns, Cause, Evidence};
use formt_engine::{Case, CaseResult, EngineEnd, EngineResults, RunEnd, StopReason, reuse};
use formt_files::{Error, debug_log, paths};
use formt_report::{CaseFailure, CaseProblem, ConditionResults, Report, RunReport};

use crate::context::PipelineContext;
use crate::engine::{EngineOutput, with_engine};
use crate::plan::{Plan, PlannedMutant, to_runnable};
use crate::{rebuilds, test_locations};

/// How [`judge`] ended. A [fixed](crate::TestBuild::Fixed) build always gives a report.
#[derive(Debug)]
pub enum PipelineEnd {
    /// There is a report.
    Judged(Box<RunReport>),
    /// These cases fail unmutated, so nothing was judged.
    CasesFail(Vec<CaseFailure>),
    /// Judging would take more than [`max_work`](crate::RepeatableBuild::max_work).
    TooMuchWork,
}

/// The run of one case under a mutant, for the user to read.
#[derive(Clone, Debug)]
pub struct ShownRun {
    /// The case's name.
    pub name: String,
    /// Why it failed, if it did.
    pub failure: Option<Cause>,
    /// Its output.
    pub output: String,
}

/// Judges the mutants of `plan`.
pub fn judge(plan: Plan, context: &PipelineContext<'_>) -> Result<PipelineEnd, Error> {
    plan.check_allowances()?;
    if context.settings.fresh {
        reuse::forget(context.folder, "`fresh` is set")?;
    }
    let mutants: Vec<_> = plan.mutants_to_judge().collect();
    let EngineOutput { value: end, leftovers } = with_engine(context, &mutants, |engine| {
        formt_engine::judge(&to_runnable(&mutants, context.source_hashes), engine)
    })?;
    let mut results = match end {
        EngineEnd::Judged(results) => *results,
        EngineEnd::StoppedInBaseline => nothing_judged(&mutants),
        EngineEnd::CaseFails(results) => {
            return Ok(PipelineEnd::CasesFail(failures(context.cases, &results)));
        }
        EngineEnd::TooMuchWork => return Ok(PipelineEnd::TooMuchWork),
    };

    results.is_complete &= rebuilds::add_to_evidence(&mutants, &mut results.evidence, context)?;
    for (mutant, evidence) in mutants.iter().zip(&mut results.evidence) {
        evidence.flaw_in_build = context.build.flaw_for(mutant.source);
    }
    drop(mutants);
    Ok(PipelineEnd::Judged(Box::new(build_outcome(plan, results, &leftovers, context))))
}

/// Runs each passing case that reaches the first mutant of `plan`, with that mutant active. `None` if
/// every mutant is equivalent.
///
/// This shows what the cases do, and gives no verdict: each runs once, and no failure is checked.
pub fn try_mutant(
    plan: &Plan,
    context: &PipelineContext<'_>,
) -> Result<Option<Vec<ShownRun>>, Error> {
    let Some(mutant) = plan.mutants_to_judge().next() else { return Ok(None) };
    let runnable = to_runnable(&[mutant], None).remove(0);
    let runs =
        with_engine(context, &[], |engine| formt_engine::try_mutant(&runnable, engine))?.value;
    let shown = runs.into_iter().map(|case_run| ShownRun {
        name: context.cases[case_run.case].name.clone(),
        failure: match case_run.run.end {
            RunEnd::Passed => None,
            RunEnd::Failed(cause) => Some(cause),
            RunEnd::WriteRefused(_) => Some(Cause::WritesToProject),
        },
        output: case_run.run.output,
    });
    Ok(Some(shown.collect()))
}

/// The results of a run that was stopped before any of `mutants` could run.
fn nothing_judged(mutants: &[PlannedMutant<'_>]) -> EngineResults {
    EngineResults {
        is_complete: false,
        evidence: vec![Evidence::new(CaseRuns::Unfinished); mutants.len()],
        reached_by: mutants.iter().map(|mutant| (mutant.site.key, Vec::new())).collect(),
        ..EngineResults::default()
    }
}

/// `results` has evidence for each of [`Plan::mutants_to_judge`].
fn build_outcome(
    mut plan: Plan,
    mut results: EngineResults,
    leftovers: &[PathBuf],
    context: &PipelineContext<'_>,
) -> RunReport {
    let _timer = debug_log::time("building the report");
    let mut verdicts = Vec::new();
    let mut no_conditions = HashSet::new();
    for (mutant, evidence) in plan.mutants_to_judge().zip(std::mem::take(&mut results.evidence)) {
        if results.reached_by.contains_key(&mutant.site.key) {
            verdicts.push(evidence.decide());
        } else {
            no_conditions.insert(mutant.site.key);
        }
    }
    plan.retain(|site| !no_conditions.contains(&site));
    plan.set_edited(&results.edited_sites);
    if !results.is_complete {
        plan.set_incomplete();
    }

    let cases = reported_cases(context.cases, &results.cases);
    let matrix = context.settings.matrix;
    let mut verdicts = verdicts.into_iter();
    let mut report = plan.into_report(|site, mutant_count| ConditionResults {
        cases: &cases,
        reached_by: results.reached_by.remove(&site).unwrap_or_default(),
        observations: results.observations.remove(&site).unwrap_or_default(),
        results: verdicts.by_ref().take(mutant_count).collect(),
        matrix,
    });
    report.cases = cases;
    report.matrix = matrix;
    // Most of what a run creates is harmless, so it is named only if a case may be failing on it.
    if !results.polluted_cases.is_empty() {
        report.leftovers = leftovers.iter().map(|path| paths::with_slashes(path)).collect();
    }
    if !results.is_complete
        && let Some(reason) = context.stop_token.reason()
    {
        report.partial = Some(describe_stop(&report, reason));
        report.stopped = true;
    }
    test_locations::add_to_report(&mut report, context.cases, context.workspace);
    remove_unnamed_groups(&mut report, context.cases);

    let mut failures = failures(context.cases, &results.cases);
    for (case, output) in results.polluted_cases {
        failures.push(CaseFailure {
            name: context.cases[case].name.clone(),
            problem: CaseProblem::Polluted,
            output,
        });
    }
    RunReport { report, failures }
}

fn reported_cases(cases: &[Case], results: &[CaseResult]) -> Vec<formt_report::Case> {
    let with_results = cases.iter().zip(results);
    let reported = with_results.map(|(case, result)| formt_report::Case {
        name: case.name.clone(),
        status: result.status,
        place: None,
    });
    reported.collect()
}

/// Those of `cases` that do not pass unmutated.
fn failures(cases: &[Case], results: &[CaseResult]) -> Vec<CaseFailure> {
    let mut failures = Vec::new();
    for (case, result) in cases.iter().zip(results) {
        if let Some(problem) = CaseProblem::from_status(result.status) {
            failures.push(CaseFailure {
                name: case.name.clone(),
                problem,
                output: result.output.clone(),
            });
        }
    }
    failures
}

/// Says why `report` is partial.
fn describe_stop(report: &Report, reason: StopReason) -> String {
    let why = match reason {
        StopReason::TimeLimit => "stopped at the time limit",
        StopReason::Finding => "stopped at the first finding",
        StopReason::Signal => "interrupted",
    };
    let mutants = report.conditions().flat_map(|(_, condition)| &condition.mutants);
    let left = match mutants.filter(|mutant| mutant.cause == Some(Cause::NotJudged)).count() {
        0 => "before the kills were confirmed".to_owned(),
        left => format!("with {left} of {} mutants not judged", report.summary.mutants),
    };
    format!("{why}, {left}; the next run goes on from there")
}

/// The user wrote no group, so the report lists one only if it names that group somewhere.
fn remove_unnamed_groups(report: &mut Report, cases: &[Case]) {
    let mut named = HashSet::<usize>::new();
    for (_, condition) in report.conditions() {
        named.extend(&condition.reached_by);
        for mutant in &condition.mutants {
            named.extend(mutant.killed_by.iter().chain(&mutant.unnoticed_by));
        }
    }
    let kept: Vec<_> = (0..report.cases.len())
        .filter(|case| !cases[*case].is_group() || named.contains(case))
        .collect();
    report.renumber_cases(|case| kept.partition_point(|&other| other < case));
    report.cases = kept.iter().map(|&case| report.cases[case].clone()).collect();
}
