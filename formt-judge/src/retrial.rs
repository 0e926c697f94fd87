//! Mutants of code that a constant may use.
//!
//! No mutant is active while the compiler evaluates a constant. So a case may miss what it would
//! notice in a real build, or notice that the constant and the function disagree. There, a real
//! build has the last word.

use formt_core::site::Site;
use formt_core::{Cause, Doubt, Kind, Ruling};
use formt_engine::Case;
use formt_files::Error;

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

/// Finds which of some cases fail, as indexes of the first build's. `None` if that is not clear.
pub(crate) type Rerun<'a> = &'a dyn Fn(&[Case]) -> Result<Option<Vec<usize>>, Error>;

/// Corrects `rulings`, one for each of `mutants`, with `most` rebuilds. The gaps go first.
pub(crate) fn hold(
    mutants: &[Open<'_>],
    rulings: &mut [Ruling],
    rebuilder: &dyn Rebuilder,
    most: u64,
    rerun: Rerun<'_>,
) -> Result<(), Error> {
    // Only a comparison with a constant could make a kill false, and so not a limit or a crash.
    let is_open =
        |ruling: &Ruling| ruling.verdict().is_gap() || ruling.cause() == Cause::CaseFailed;
    let mut due: Vec<_> = (mutants.iter().zip(rulings))
        .filter(|(mutant, ruling)| is_open(ruling) && rebuilder.may_be_constant(mutant.site))
        .collect();
    due.sort_by_key(|(_, ruling)| !ruling.verdict().is_gap());
    for (count, (mutant, ruling)) in (0..).zip(due) {
        let code = mutant.wording().replacement.filter(|_| count < most);
        let (cause, failed) =
            match code.map(|code| rebuilder.rebuild(mutant.source, mutant.site, &code)) {
                Some(Rebuilt::Cases(cases)) => (Cause::CaseFailed, rerun(&cases)?),
                Some(Rebuilt::ConstantFailed) => (Cause::ConstantFailed, Some(Vec::new())),
                Some(Rebuilt::Unclear) | None => (Cause::Constant, None),
            };
        let passes = cause == Cause::CaseFailed && failed.as_ref().is_some_and(Vec::is_empty);
        *ruling = match (ruling.verdict().is_gap(), passes, failed) {
            (false, true, _) => Ruling::Survived { unnoticed_by: Vec::new() },
            // No probe has seen which cases use this string, so it may well be reached.
            (true, true, _) if mutant.site.kind == Kind::Sql => {
                Ruling::Survived { unnoticed_by: Vec::new() }
            }
            (true, false, Some(by)) => Ruling::Killed { cause, by },
            (true, false, None) => Ruling::Skipped(Doubt::Constant),
            (true, true, _) | (false, false, _) => continue,
        };
    }
    Ok(())
}
