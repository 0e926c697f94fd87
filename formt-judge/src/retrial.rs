//! Mutants of code that a constant may use.
//!
//! No mutant is active while the compiler evaluates a constant. So a case may miss what it would
//! notice in a real build, or notice that the constant and the function disagree. There, a real
//! build has the last word.

use formt_core::site::Site;
use formt_core::{Cause, Doubt, Ruling};
use formt_files::Error;

use crate::plan::{Open, Source};
use crate::verdicts::Hearing;

/// Builds the project with a mutant written into its source.
pub trait Rebuilder: Sync {
    /// Whether a constant may use the code of `site`.
    fn may_be_constant(&self, site: &Site) -> bool;

    /// Builds with `replacement` at the place of `site`, and runs the cases as `hearing` would.
    fn rebuild(
        &self,
        source: &Source,
        site: &Site,
        replacement: &str,
        hearing: &Hearing<'_>,
    ) -> Result<Rebuilt, Error>;
}

/// What a real build makes of a mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rebuilt {
    /// It compiles, and the cases with these names fail.
    Ran(Vec<String>),
    /// The evaluation of a constant fails.
    ConstantFailed,
    /// It shows nothing: it does not compile for another reason, or its cases give no clear answer.
    Unclear,
}

/// Whether the probes' verdict on `mutant` may not be the last.
pub(crate) fn is_due(mutant: &Open<'_>, hearing: &Hearing<'_>) -> bool {
    hearing.rebuilder.is_some_and(|rebuilder| rebuilder.may_be_constant(mutant.site))
}

/// Corrects `rulings`, one for each of `mutants`. The gaps go first, as rebuilds are limited.
pub(crate) fn hold(
    mutants: &[Open<'_>],
    rulings: &mut [Ruling],
    hearing: &Hearing<'_>,
) -> Result<(), Error> {
    let Some(rebuilder) = hearing.rebuilder else { return Ok(()) };
    let is_open = |index: &usize| {
        // Only a comparison with a constant could make a kill false, and so not a limit or a crash.
        let ruling = &rulings[*index];
        (ruling.verdict().is_gap() || ruling.cause() == Cause::CaseFailed)
            && is_due(&mutants[*index], hearing)
    };
    let mut due: Vec<_> = (0..mutants.len()).filter(is_open).collect();
    due.sort_by_key(|&index| !rulings[index].verdict().is_gap());
    for (count, index) in (0..).zip(due) {
        let Open { source, site, .. } = mutants[index];
        let rebuilt = match mutants[index].wording().replacement {
            Some(code) if count < hearing.settings.rebuilds => {
                rebuilder.rebuild(source, site, &code, hearing)?
            }
            _ => Rebuilt::Unclear,
        };
        let index_of = |name: &String| hearing.cases.iter().position(|case| case.name == *name);
        rulings[index] = match (rebuilt, &rulings[index]) {
            (Rebuilt::Ran(failed), Ruling::Killed { .. }) if failed.is_empty() => {
                Ruling::Survived { unnoticed_by: Vec::new() }
            }
            (_, Ruling::Killed { .. }) => continue,
            (Rebuilt::Ran(failed), _) if failed.is_empty() => continue,
            (Rebuilt::Ran(failed), _) => Ruling::Killed {
                cause: Cause::CaseFailed,
                by: failed.iter().filter_map(index_of).collect(),
            },
            (Rebuilt::ConstantFailed, _) => {
                Ruling::Killed { cause: Cause::ConstantFailed, by: Vec::new() }
            }
            (Rebuilt::Unclear, _) => Ruling::Skipped(Doubt::Constant),
        };
    }
    Ok(())
}
