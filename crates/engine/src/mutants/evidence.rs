//! Sums up what the runs have shown about a mutant and its condition. [`Evidence::decide`] makes the
//! verdict from that.

use formt_core::{CaseObservation, CaseRuns, Evidence, SkipReason};

use crate::baseline::{Baseline, CaseRole};
use crate::records::MutantRecord;
use crate::runnable::RunnableMutant;

/// Whether a case has shown that the site of `mutant` is no condition.
pub(crate) fn is_no_condition(baseline: &Baseline<'_>, mutant: &RunnableMutant) -> bool {
    reaching_judges(baseline, mutant).any(|case| mutant.is_no_condition_in(baseline.trace(case)))
}

/// The cases that the report names as reaching the condition of `mutant`.
pub(crate) fn reached_by(baseline: &Baseline<'_>, mutant: &RunnableMutant) -> Vec<usize> {
    let judges: Vec<_> = reaching_judges(baseline, mutant).collect();
    prefer_single_tests(baseline, &judges)
}

/// What each passing test that evaluates the condition of `mutant` saw of it.
pub(crate) fn observations(
    baseline: &Baseline<'_>,
    mutant: &RunnableMutant,
) -> Vec<CaseObservation> {
    let judges = baseline.cases_at(mutant.site, CaseRole::Judge);
    let tests = judges.filter(|&case| !baseline.cases[case].is_group());
    tests.map(|case| mutant.observation(case, baseline.trace(case))).collect()
}

/// The single tests among `cases`, or all of `cases` if there is none. The user wrote no group, so
/// one is named only where nothing else can be.
pub(super) fn prefer_single_tests(baseline: &Baseline<'_>, cases: &[usize]) -> Vec<usize> {
    let mut tests = cases.to_vec();
    tests.retain(|&case| !baseline.cases[case].is_group());
    if tests.is_empty() { cases.to_vec() } else { tests }
}

/// The evidence in the complete `record` of `mutant`, which changes its condition's outcome in the
/// cases `unnoticed_by`.
pub(super) fn of_runs(
    baseline: &Baseline<'_>,
    mutant: &RunnableMutant,
    record: &MutantRecord,
    unnoticed_by: Vec<usize>,
) -> Evidence {
    if let Some(first) = record.kills.iter().min_by_key(|kill| kill.case) {
        let mut by: Vec<_> = record.kills.iter().map(|kill| kill.case).collect();
        by.sort_unstable();
        return Evidence::new(CaseRuns::Failed { cause: first.cause, by });
    }
    let runs = match reaching_judges(baseline, mutant).next() {
        Some(_) => CaseRuns::Passed { unnoticed_by },
        None => CaseRuns::NoneReachesIt,
    };
    let mut evidence = Evidence::new(runs);
    evidence.flaw_in_runs = find_flaw(baseline, mutant, record, &evidence.runs);
    evidence
}

/// Why the runs may have missed a kill.
fn find_flaw(
    baseline: &Baseline<'_>,
    mutant: &RunnableMutant,
    record: &MutantRecord,
    runs: &CaseRuns,
) -> Option<SkipReason> {
    // Any unreliable case at the site would make "unreached" untrue.
    let unreliable = baseline
        .cases_at(mutant.site, CaseRole::Unreliable)
        .find(|&case| *runs == CaseRuns::NoneReachesIt || mutant.affects(baseline.trace(case)));
    if let Some(case) = unreliable {
        return Some(SkipReason::UnreliableCase(case));
    }
    // Had this case been flaky, it would have lost its role, and been dropped from the record. So it
    // is polluted.
    if let Some(case) = record.blocked_by_case {
        return Some(SkipReason::Leftovers(case));
    }
    if let Some(path) = &record.refused_write {
        return Some(SkipReason::WritesToProject(path.display().to_string()));
    }
    let program = baseline.unprobed_program.as_ref()?;
    Some(SkipReason::UnprobedProgram(program.display().to_string()))
}

/// The judging cases that reach the condition of `mutant`.
fn reaching_judges(
    baseline: &Baseline<'_>,
    mutant: &RunnableMutant,
) -> impl Iterator<Item = usize> {
    let judges = baseline.cases_at(mutant.site, CaseRole::Judge);
    judges.filter(|&case| mutant.is_reached_in(baseline.trace(case)))
}
