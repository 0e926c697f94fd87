//! Rebuilds the project for the mutants of code that a constant may use. [`Rebuild`] says why.
//!
//! The compiler gives a [`RebuildEnd`]. If that has cases, they run, which gives a [`RebuildResult`].
//! That, or the lack of one, goes into the mutant's evidence as a [`Rebuild`].

use std::time::Duration;

use formt_core::{CaseStatus, Evidence, Kind, Rebuild};
use formt_engine::process::ProcessLimits;
use formt_engine::reuse::{self, RebuildCache, RebuildResult};
use formt_engine::{Case, EngineContext};
use formt_files::{Error, debug_log};

use crate::context::PipelineContext;
use crate::engine::with_engine;
use crate::plan::PlannedMutant;
use crate::test_build::{RebuildEnd, Rebuilder};

// A written mutant may make a case endless, and no earlier run tells what is usual in its build. So
// these limits are fixed, and far beyond what a case usually needs.
const MAX_TIME: Duration = Duration::from_secs(600);
const MAX_MEMORY: u64 = 8 << 30;
const MAX_WORK: u64 = 4_000_000_000;

/// Adds a [`Rebuild`] to the evidence of each mutant that needs one. `evidence` has an entry for each
/// of `mutants`. Returns whether that was finished before the run was stopped.
pub(crate) fn add_to_evidence(
    mutants: &[PlannedMutant<'_>],
    evidence: &mut [Evidence],
    context: &PipelineContext<'_>,
) -> Result<bool, Error> {
    let mut due = Vec::new();
    for (mutant, evidence) in mutants.iter().zip(evidence) {
        if let Some(rebuilder) = context.build.rebuilder_for(mutant.site)
            && evidence.could_change_with_rebuild()
        {
            due.push((mutant, evidence, rebuilder));
        }
    }
    // The number of rebuilds is limited, and a gap matters more to the user than a kill.
    due.sort_by_key(|(_, evidence, _)| !evidence.result_of_runs().verdict().is_gap());

    let mut is_complete = true;
    for (count, (mutant, evidence, rebuilder)) in (0..).zip(due) {
        if count >= context.settings.rebuilds {
            debug_log!("build: mutant {} is not rebuilt, because `rebuilds` is used up", mutant.id);
            evidence.rebuild = Some(Rebuild::Unclear);
            continue;
        }
        evidence.rebuild = Some(match recall_or_rebuild(mutant, rebuilder, context)? {
            Some(RebuildResult::ConstantFailed) => Rebuild::ConstantFails,
            Some(RebuildResult::FailingCases(cases)) if cases.is_empty() => {
                Rebuild::CasesPass { has_unprobed_uses: mutant.site.kind == Kind::Sql }
            }
            Some(RebuildResult::FailingCases(cases)) => Rebuild::CasesFail(cases),
            None if context.stop_token.is_stopped() => {
                is_complete = false;
                Rebuild::Unfinished
            }
            None => Rebuild::Unclear,
        });
    }
    Ok(is_complete)
}

/// What a build with `mutant` shows, if that is clear. An earlier run may know already.
fn recall_or_rebuild(
    mutant: &PlannedMutant<'_>,
    rebuilder: &dyn Rebuilder,
    context: &PipelineContext<'_>,
) -> Result<Option<RebuildResult>, Error> {
    let Some(replacement) = mutant.mutant_text().replacement else { return Ok(None) };
    let folder = &context.folder.join("rebuilt").join(mutant.id);
    let hashes = context.source_hashes.map(|hashes| hashes.with_written_mutant(&replacement));
    let context = PipelineContext { folder, source_hashes: hashes.as_ref(), ..context.clone() };
    let key = context.cache_key();
    let cache = RebuildCache { folder, key: key.as_ref() };

    if context.settings.fresh {
        reuse::forget(folder, "`fresh` is set")?;
    } else if let Some(result) = cache.recall(context.cases)? {
        debug_log!("reuse: mutant {} keeps the result of its last rebuild", mutant.id);
        return Ok(Some(result));
    }
    if context.stop_token.is_stopped() {
        return Ok(None);
    }

    debug_log!("reuse: mutant {} has no rebuild that still holds", mutant.id);
    match rebuilder.rebuild(mutant.source, mutant.site, &replacement) {
        RebuildEnd::ConstantFailed => {
            cache.note_failed_constant()?;
            Ok(Some(RebuildResult::ConstantFailed))
        }
        RebuildEnd::Cases(cases) => {
            cache.clear_failed_constant()?;
            Ok(failing_cases(&cases, &context)?.map(RebuildResult::FailingCases))
        }
        RebuildEnd::Unclear => {
            cache.clear_failed_constant()?;
            Ok(None)
        }
    }
}

/// Runs the `rebuilt` cases, and gives those that fail by their indexes in `context`. `None` if that
/// is not clear, because they do not end, one is flaky, or one is not in the first build.
fn failing_cases(
    rebuilt: &[Case],
    context: &PipelineContext<'_>,
) -> Result<Option<Vec<usize>>, Error> {
    let limits = ProcessLimits { memory: Some(MAX_MEMORY), ..ProcessLimits::of_time(MAX_TIME) };
    let results =
        with_engine(&PipelineContext { cases: rebuilt, ..context.clone() }, &[], |engine| {
            // The mutant is in the source of this build, so no probe needs to activate it.
            formt_engine::run_unmutated(
                EngineContext { max_work: Some(MAX_WORK), ..engine },
                limits,
            )
        })?;
    let Some(results) = results.value else { return Ok(None) };

    let mut failing = Vec::new();
    for (case, result) in rebuilt.iter().zip(results) {
        match result.status {
            CaseStatus::Passed => {}
            CaseStatus::Flaky => return Ok(None),
            CaseStatus::Failed => {
                let index = context.cases.iter().position(|original| original.name == case.name);
                let Some(index) = index else { return Ok(None) };
                failing.push(index);
            }
        }
    }
    Ok(Some(failing))
}
