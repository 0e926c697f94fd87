//! The build that the cases come from. It is the one way in which the pipeline tells the harness from
//! the command.

use std::path::Path;

use formt_core::SkipReason;
use formt_core::site::Site;
use formt_engine::{Case, OnFailingCase};

use crate::plan::SpecSource;

/// What formt can do about the build that the cases come from.
#[derive(Clone)]
pub enum TestBuild<'a> {
    /// formt has to take it as it is. If a case fails unmutated, the others still judge.
    Fixed,
    /// formt made it, and can make another. If a case fails unmutated, nothing is judged, since another
    /// build may mend that.
    Repeatable(RepeatableBuild<'a>),
}

/// What is known of a build that formt has made.
#[derive(Clone)]
pub struct RepeatableBuild<'a> {
    /// What judges the mutants that a probe cannot.
    pub rebuilder: &'a dyn Rebuilder,
    /// Past this many evaluations and turns, an optimised build would pay off. `None` if there is no
    /// such build to switch to.
    pub max_work: Option<u64>,
    /// A program that the cases were given from the user's own build, and that has no probes.
    pub unprobed_program: Option<&'a Path>,
    /// The packages whose code also runs during the build, where no mutant is active.
    pub build_time_packages: Vec<&'a str>,
}

/// Builds the project with a mutant written into its source.
pub trait Rebuilder: Sync {
    /// Whether a constant may use the code of `site`.
    fn may_be_constant(&self, site: &Site) -> bool;

    /// Builds with `replacement` in the place of `site`.
    fn rebuild(&self, source: &SpecSource, site: &Site, replacement: &str) -> RebuildEnd;
}

/// How the build with a mutant ended. No case has run yet.
#[derive(Debug)]
pub enum RebuildEnd {
    /// It compiles, and has these cases.
    Cases(Vec<Case>),
    /// The evaluation of a constant fails.
    ConstantFailed,
    /// It does not compile for another reason, which says nothing about the cases.
    Unclear,
}

impl<'a> TestBuild<'a> {
    pub(crate) fn on_failing_case(&self) -> OnFailingCase {
        match self {
            Self::Fixed => OnFailingCase::Continue,
            Self::Repeatable(_) => OnFailingCase::Stop,
        }
    }

    pub(crate) fn max_work(&self) -> Option<u64> {
        self.repeatable()?.max_work
    }

    /// What has to rebuild the mutants of `site`, if a probe cannot judge them.
    pub(crate) fn rebuilder_for(&self, site: &Site) -> Option<&'a dyn Rebuilder> {
        Some(self.repeatable()?.rebuilder).filter(|rebuilder| rebuilder.may_be_constant(site))
    }

    /// Why this build cannot show that a mutant of `source` survives, if it cannot.
    pub(crate) fn flaw_for(&self, source: &SpecSource) -> Option<SkipReason> {
        let build = self.repeatable()?;
        if let Some(program) = build.unprobed_program {
            return Some(SkipReason::UnprobedProgram(program.display().to_string()));
        }
        if build.build_time_packages.contains(&source.package.as_deref()?) {
            return Some(SkipReason::BuildTime);
        }
        None
    }

    fn repeatable(&self) -> Option<&RepeatableBuild<'a>> {
        match self {
            Self::Fixed => None,
            Self::Repeatable(build) => Some(build),
        }
    }
}
