//! From what the runs showed to verdicts.

use super::Case;
use super::judge::Findings;
use super::plan::Plan;
use super::record::Recording;
use super::schedule::MutantRef;
use super::wiring::Wiring;
use crate::report::{Cause, Verdict};

/// Writes each mutant's verdict into `plan`.
pub(super) fn pronounce(
    plan: &mut Plan,
    cases: &[Case],
    recording: &Recording,
    mut findings: Findings,
    matrix: bool,
) {
    for (condition, planned) in plan.conditions.iter_mut().enumerate() {
        let (reached_by, unreliable): (Vec<_>, Vec<_>) =
            recording.reaching(planned.key).partition(|&case| recording.passes(case));
        for index in 0..planned.proved.changes.len() {
            let Some(mut finding) = findings.remove(&MutantRef { condition, mutant: index }) else {
                continue;
            };
            let could_kill = |case: &&usize| {
                let trace = &recording.records[**case].trace;
                reached_by.is_empty()
                    || Wiring::new(planned, planned.proved.changes[index]).touches(trace)
            };
            let doubt = unreliable.iter().find(could_kill).map(|&case| &cases[case].name);
            finding.kills.sort_by_key(|(case, _)| *case);
            finding.changed.retain(|&case| recording.passes(case));
            finding.changed.sort_unstable();

            let mutant = &mut planned.proved.report.mutants[index];
            let (verdict, cause) = match (finding.kills.first(), doubt) {
                (Some(&(_, cause)), _) => (Verdict::Killed, cause),
                (None, Some(name)) => {
                    mutant.advice = Some(format!("make `{name}` pass every time"));
                    (Verdict::Skipped, Cause::UnreliableCase)
                }
                (None, None) if reached_by.is_empty() => (Verdict::Unreached, Cause::NotReached),
                (None, None) if finding.changed.is_empty() => {
                    (Verdict::Survived, Cause::MissingInput)
                }
                (None, None) => {
                    mutant.unnoticed_by = finding.changed;
                    (Verdict::Survived, Cause::Unnoticed)
                }
            };
            (mutant.verdict, mutant.cause) = (verdict, Some(cause));
            mutant.killed_by = finding.kills.iter().map(|(case, _)| *case).collect();
            mutant.kill_share = (matrix && !reached_by.is_empty())
                .then(|| finding.kills.len() as f64 / reached_by.len() as f64);
        }
        planned.proved.report.reached_by = reached_by;
    }
}
