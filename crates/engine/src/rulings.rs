//! From what the runs showed to verdicts. Each is made here, once.

use formt_core::{CaseObservation, MutantResult, SkipReason};

use crate::case::Case;
use crate::evidence::Evidence;
use crate::record::{Duty, Recording};
use crate::wiring::Wiring;

/// The passing cases that reach the condition of `mutant`.
fn judges(recording: &Recording, mutant: &Wiring) -> impl Iterator<Item = usize> {
    let visitors = recording.reaching(mutant.site, Duty::Judge);
    visitors.filter(|&case| mutant.is_reached_in(&recording.record(case).trace))
}

/// Whether a case has shown that the site of `mutant` is no condition.
pub(crate) fn is_void(recording: &Recording, mutant: &Wiring) -> bool {
    judges(recording, mutant).any(|case| mutant.is_void_in(&recording.record(case).trace))
}

/// The cases to name for the condition of `mutant`. A group is among them only if no test of its own is.
pub(crate) fn reached_by(cases: &[Case], recording: &Recording, mutant: &Wiring) -> Vec<usize> {
    let judges = || judges(recording, mutant);
    let singles: Vec<_> = judges().filter(|&case| !cases[case].is_group()).collect();
    if singles.is_empty() { judges().collect() } else { singles }
}

/// What each passing test that evaluates the condition of `mutant` saw of it.
pub(crate) fn sightings(
    cases: &[Case],
    recording: &Recording,
    mutant: &Wiring,
) -> Vec<CaseObservation> {
    let tests =
        recording.reaching(mutant.site, Duty::Judge).filter(|&case| !cases[case].is_group());
    tests.map(|case| mutant.sighting(case, &recording.record(case).trace)).collect()
}

/// The verdict on `mutant`, which changes its condition's outcome in the cases `changed`.
pub(crate) fn rule(
    recording: &Recording,
    mutant: &Wiring,
    evidence: &Evidence,
    changed: Vec<usize>,
) -> MutantResult {
    if let Some(first) = evidence.kills.iter().min_by_key(|kill| kill.case) {
        let mut by = Vec::from_iter(evidence.kills.iter().map(|kill| kill.case));
        by.sort_unstable();
        return MutantResult::Killed { cause: first.cause, by };
    }
    let is_reached = judges(recording, mutant).next().is_some();
    let could_kill = |case: &usize| !is_reached || mutant.touches(&recording.record(*case).trace);
    let unreliable = recording.reaching(mutant.site, Duty::Unreliable).find(could_kill);
    let text = |path: &std::path::PathBuf| path.display().to_string();
    let doubt = (unreliable.map(SkipReason::UnreliableCase))
        .or(evidence.lapsed.map(SkipReason::Leftovers))
        .or(evidence.refused.as_ref().map(text).map(SkipReason::WritesToProject))
        .or(recording.unprobed.as_ref().map(text).map(SkipReason::UnprobedProgram));
    match doubt {
        Some(doubt) => MutantResult::Skipped(doubt),
        None if is_reached => MutantResult::Survived { unnoticed_by: changed },
        None => MutantResult::Unreached,
    }
}
