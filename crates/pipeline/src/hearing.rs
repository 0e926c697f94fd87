//! What judging needs besides a plan, and the engine that is set up from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use formt_core::SkipReason;
use formt_engine::{
    Basis, Case, CaseResult, OnFailure, Phase, Processes, Setup, StopToken, Surroundings,
};
use formt_files::Error;
use formt_report::{Failure, Report, Trouble};

use crate::grounds::Grounds;
use crate::plan::{Open, Sources};
use crate::progress::Progress;
use crate::relay::Relay;
use crate::retrial::Rebuilder;
use crate::settings::Settings;
use crate::source::Source;

/// All that judging needs besides a plan.
#[derive(Clone)]
pub struct Hearing<'a> {
    /// The cases, in a stable order.
    pub cases: &'a [Case],
    /// The settings.
    pub settings: &'a Settings,
    /// The workspace's root, as the cases see it.
    pub workspace: &'a Path,
    /// The files around the cases.
    pub surroundings: Arc<dyn Surroundings>,
    /// A folder of formt's own, which no other run is using.
    pub folder: &'a Path,
    /// What verdicts rest on. Without it, none is reused.
    pub grounds: Option<&'a Grounds>,
    /// What may stop the run early.
    pub brake: &'a StopToken,
    /// Notes in a report what the project has accepted, so that `fail-fast` passes that over.
    pub accept: &'a (dyn Fn(&mut Report, &Sources) + Sync),
    /// See [`Setup::on_failure`].
    pub on_failure: OnFailure,
    /// See [`Setup::heavy`].
    pub heavy: Option<u64>,
    /// Why the cases cannot show that a mutant of a spec survives, if they cannot.
    pub doubt: &'a (dyn Fn(&Source) -> Option<SkipReason> + Sync),
    /// What judges the mutants that a probe cannot, if anything does.
    pub rebuilder: Option<&'a dyn Rebuilder>,
    /// Who is told of the progress.
    pub progress: &'a dyn Progress,
}

impl Hearing<'_> {
    pub(crate) fn basis(&self) -> Option<Basis> {
        let Settings { budget, overlap, has_test_groups, .. } = self.settings;
        Some(self.grounds?.basis(self.cases, &format!("{:?}", (budget, overlap, has_test_groups))))
    }

    /// Sets up the engine for `work`. Returns its result, and what mutants were seen to leave.
    pub(crate) fn convene<T>(
        &self,
        mutants: &[Open<'_>],
        work: impl FnOnce(Setup<'_>) -> Result<T, Error>,
    ) -> Result<(T, Vec<PathBuf>), Error> {
        let Self { cases, settings, folder, on_failure, heavy, progress, brake, .. } = *self;
        let Settings { matrix, budget, .. } = *settings;
        let launcher =
            Processes::new(cases, self.workspace, folder, Arc::clone(&self.surroundings), brake)?;
        let threads = cases.iter().filter_map(|case| case.program.test_threads());
        let jobs = threads.chain(settings.test_threads).fold(settings.job_count(), usize::min);
        let overlap = settings.overlap && !settings.has_test_groups;
        let basis = self.basis();
        let relay = Relay::new(self, mutants);
        let setup = Setup {
            cases,
            launcher: &launcher,
            jobs,
            matrix,
            overlap,
            budget,
            folder,
            basis: basis.as_ref(),
            brake,
            on_failure,
            heavy,
            observer: &relay,
        };
        let result = relay.pace.during(progress, || work(setup))?;
        if let Some(slowest) =
            relay.pace.slowest().filter(|_| relay.pace.phase() != Phase::Recording)
        {
            progress.say("slowest", &format!("{slowest}; `skip-tests` leaves a test out"));
        }
        Ok((result, launcher.leftovers()))
    }

    pub(crate) fn failures(&self, results: &[CaseResult]) -> Vec<Failure> {
        let failure = |(case, result): (&Case, &CaseResult)| {
            let trouble = Trouble::of(result.status)?;
            Some(Failure { name: case.name.clone(), trouble, output: result.output.clone() })
        };
        self.cases.iter().zip(results).filter_map(failure).collect()
    }
}
