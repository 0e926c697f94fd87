//! Mutants of code that a constant may use.
//!
//! No mutant is active while the compiler evaluates a constant. So a case may miss what it would
//! notice in a real build, or notice that the constant and the function disagree. There, a real
//! build has the last word.

use std::collections::HashSet;
use std::time::Duration;

use formt_core::site::Site;
use formt_core::{CaseStatus, Cause, Kind, MutantResult, SkipReason};
use formt_engine::process::Limits;
use formt_engine::{Case, CaseResult};
use formt_files::Error;

use crate::hearing::Hearing;
use crate::plan::Open;
use crate::source::Source;

/// Builds the project with a mutant written into its source.
pub trait Rebuilder: Sync {
    /// Whether a constant may use the code of `site`.
    fn may_be_constant(&self, site: &Site) -> bool;

    /// Builds with `replacement` at the place of `site`.
    fn rebuild(&self, source: &Source, site: &Site, replacement: &str) -> Rebuilt;
}

/// What a real build makes of a mutant.
#[derive(Debug)]
pub enum Rebuilt {
    /// It compiles, and has these cases.
    Cases(Vec<Case>),
    /// The evaluation of a constant fails.
    ConstantFailed,
    /// It does not compile for another reason, which says nothing about the cases.
    Unclear,
}

/// Corrects `rulings`, one for each of `mutants`, with as many rebuilds as `hearing` allows. The gaps
/// go first. Returns whether the brake has let it finish.
pub(crate) fn hold(
    mutants: &[Open<'_>],
    rulings: &mut [MutantResult],
    hearing: &Hearing<'_>,
) -> Result<bool, Error> {
    let Some(rebuilder) = hearing.rebuilder else { return Ok(true) };
    let (most, mut is_complete) = (hearing.settings.rebuilds, true);
    // Only a comparison with a constant could make a kill false, and so not a limit or a crash.
    let is_open =
        |ruling: &MutantResult| ruling.verdict().is_gap() || ruling.cause() == Cause::CaseFailed;
    let mut due: Vec<_> = (mutants.iter().zip(rulings))
        .filter(|(mutant, ruling)| is_open(ruling) && rebuilder.may_be_constant(mutant.site))
        .collect();
    due.sort_by_key(|(_, ruling)| !ruling.verdict().is_gap());
    for (count, (mutant, ruling)) in (0..).zip(due) {
        let (cause, failed) = match mutant.wording().replacement.filter(|_| count < most) {
            Some(code) => retry(mutant, &code, rebuilder, hearing)?,
            None => (Cause::Constant, None),
        };
        if count < most && failed.is_none() && hearing.brake.reason().is_some() {
            (*ruling, is_complete) = (MutantResult::Skipped(SkipReason::NotJudged), false);
            continue;
        }
        let passes = cause == Cause::CaseFailed && failed.as_ref().is_some_and(Vec::is_empty);
        *ruling = match (ruling.verdict().is_gap(), passes, failed) {
            (false, true, _) => MutantResult::Survived { unnoticed_by: Vec::new() },
            // No probe has seen which cases use this string, so it may well be reached.
            (true, true, _) if mutant.site.kind == Kind::Sql => {
                MutantResult::Survived { unnoticed_by: Vec::new() }
            }
            (true, false, Some(by)) => MutantResult::Killed { cause, by },
            (true, false, None) => MutantResult::Skipped(SkipReason::Constant),
            (true, true, _) | (false, false, _) => continue,
        };
    }
    Ok(is_complete)
}

/// How `mutant` fails when it is written as `code`, and in which cases, if that is clear. Each mutant
/// has a journal of its own, which may spare the build.
fn retry(
    mutant: &Open<'_>,
    code: &str,
    rebuilder: &dyn Rebuilder,
    hearing: &Hearing<'_>,
) -> Result<(Cause, Option<Vec<usize>>), Error> {
    let folder = &hearing.folder.join("rebuilt").join(mutant.id);
    let grounds = hearing.grounds.map(|grounds| grounds.rebuilt(code));
    let again = Hearing { folder, grounds: grounds.as_ref(), ..hearing.clone() };
    let (basis, refusal) = (again.basis(), folder.join("refused"));
    let frame = basis.as_ref().map(|basis| basis.frame.to_string());
    if hearing.settings.fresh {
        formt_engine::forget(folder)?;
    } else if frame.is_some() && std::fs::read_to_string(&refusal).ok() == frame {
        return Ok((Cause::ConstantFailed, Some(Vec::new())));
    } else if let Some(basis) = &basis
        && let Some(failed) = recalled(hearing.cases, &formt_engine::recall(folder, basis)?)
    {
        return Ok((Cause::CaseFailed, Some(failed)));
    }
    if hearing.brake.reason().is_some() {
        return Ok((Cause::Constant, None));
    }
    let rebuilt = rebuilder.rebuild(mutant.source, mutant.site, code);
    let refused = frame.filter(|_| matches!(rebuilt, Rebuilt::ConstantFailed));
    formt_files::write(&refusal, refused.unwrap_or_default())?;
    Ok(match rebuilt {
        Rebuilt::Cases(cases) => (Cause::CaseFailed, failing(&again, &cases)?),
        Rebuilt::ConstantFailed => (Cause::ConstantFailed, Some(Vec::new())),
        Rebuilt::Unclear => (Cause::Constant, None),
    })
}

/// Those of `cases` that fail, if their `statuses` show that any does, or that none does.
fn recalled(cases: &[Case], statuses: &[Option<CaseStatus>]) -> Option<Vec<usize>> {
    // With no case, nothing shows that the mutant has ever compiled.
    cases.first()?;
    // A test that fails by itself may still pass with the others.
    let passing = (0..cases.len()).filter(|&case| statuses[case] == Some(CaseStatus::Passed));
    let sound: HashSet<_> =
        passing.flat_map(|case| cases[case].members().iter().copied().chain([case])).collect();
    let is_unsettled = |case: usize| statuses[case].is_none() && cases[case].is_group();
    let open =
        (0..cases.len()).filter(|&case| is_unsettled(case)).flat_map(|case| cases[case].members());
    let open: HashSet<_> = open.copied().filter(|&case| !cases[case].is_group()).collect();
    let tests =
        || (0..cases.len()).filter(|case| !cases[*case].is_group() && !sound.contains(case));
    let fails = |case: &usize| statuses[*case] == Some(CaseStatus::Failed) && !open.contains(case);
    Some(Vec::from_iter(tests().filter(fails)))
        .filter(|failed| !failed.is_empty() || tests().next().is_none())
}

/// Those of the cases of `hearing` whose likenesses in `rebuilt` fail. `None` if that is not clear,
/// because they run on and on, one is flaky, or one is unknown.
fn failing(hearing: &Hearing<'_>, rebuilt: &[Case]) -> Result<Option<Vec<usize>>, Error> {
    // A mutant may make a case endless. These stop that, far beyond what one usually needs.
    let limits = Limits { memory: Some(8 << 30), ..Limits::of_time(Duration::from_secs(600)) };
    let again = Hearing { cases: rebuilt, heavy: Some(4_000_000_000), ..hearing.clone() };
    let (results, _) = again.convene(&[], |setup| formt_engine::results(setup, limits))?;
    let original = |(case, result): (&Case, CaseResult)| {
        let index = hearing.cases.iter().position(|own| own.name == case.name);
        index.filter(|_| result.status == CaseStatus::Failed)
    };
    Ok(results.and_then(|results| {
        let troubled =
            rebuilt.iter().zip(results).filter(|(_, one)| one.status != CaseStatus::Passed);
        troubled.map(original).collect()
    }))
}
