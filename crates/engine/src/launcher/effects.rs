//! Decides which side effects a run may have, and notes those that it has.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::project_files::{ProjectFiles, WriteDecision};
use crate::launch::{Isolation, Request, RunKind};
use crate::parallel::lock;
use crate::process::{FileWrite, SideEffect, SyscallPolicy};

/// Follows the side effects of one run. Its clones share what they see.
#[derive(Clone)]
pub(super) struct EffectMonitor {
    isolation: Isolation,
    kind: RunKind,
    files: Arc<dyn ProjectFiles>,
    observed: Arc<Mutex<ObservedEffects>>,
}

/// What a run was seen to do.
#[derive(Default)]
pub(super) struct ObservedEffects {
    /// The programs of the project's that it started.
    pub started_programs: Vec<PathBuf>,
    pub may_have_written: bool,
    /// The paths that it created while a mutant was active.
    pub created_by_mutant: Vec<PathBuf>,
    /// Why it did not run to its end.
    pub interruption: Option<Interruption>,
}

/// Why formt ended a test run before it was over.
pub(super) enum Interruption {
    /// It was sealed, and about to do this.
    BrokeSeal(SideEffect),
    /// It was about to write to this path of the user's.
    WriteRefused(PathBuf),
    /// Its files have been rearranged, so that a new run may write where this one wanted to.
    Restart,
    /// It was about to start a program that gains privileges, which a watched process cannot.
    RestartUnwatched,
    /// The whole run is stopping.
    Stopped,
}

impl EffectMonitor {
    pub(super) fn new(request: Request<'_>, files: Arc<dyn ProjectFiles>) -> Self {
        Self { isolation: request.isolation, kind: request.kind(), files, observed: Arc::default() }
    }

    /// The policy for one process of the run.
    pub(super) fn policy(&self) -> SyscallPolicy {
        let monitor = self.clone();
        Box::new(move |effect| match monitor.inspect(effect) {
            Ok(()) => true,
            Err(interruption) => {
                lock(&monitor.observed).interruption.get_or_insert(interruption);
                false
            }
        })
    }

    pub(super) fn was_interrupted(&self) -> bool {
        lock(&self.observed).interruption.is_some()
    }

    /// Notes that the whole run is stopping, which overrides any other interruption.
    pub(super) fn note_stop(&self) {
        lock(&self.observed).interruption = Some(Interruption::Stopped);
    }

    pub(super) fn finish(self) -> ObservedEffects {
        std::mem::take(&mut lock(&self.observed))
    }

    /// Notes `effect`, which the process is waiting to have. The error says why it must not.
    fn inspect(&self, effect: SideEffect) -> Result<(), Interruption> {
        if self.isolation == Isolation::Sealed {
            return Err(Interruption::BrokeSeal(effect));
        }
        match effect {
            SideEffect::Write(write) => self.inspect_write(write),
            SideEffect::Start { is_privileged: true, .. } => Err(Interruption::RestartUnwatched),
            SideEffect::Start { program, is_privileged: false } => {
                if self.files.is_project_program(&program) {
                    lock(&self.observed).started_programs.push(program);
                }
                Ok(())
            }
            SideEffect::Socket | SideEffect::OtherCall(_) => {
                lock(&self.observed).may_have_written = true;
                Ok(())
            }
        }
    }

    fn inspect_write(&self, write: FileWrite) -> Result<(), Interruption> {
        lock(&self.observed).may_have_written = true;
        match self.files.decide_write(&write, self.kind) {
            WriteDecision::Allow => {
                if self.kind == RunKind::Mutated && !write.path.exists() {
                    lock(&self.observed).created_by_mutant.push(write.path);
                }
                Ok(())
            }
            WriteDecision::Restart => Err(Interruption::Restart),
            WriteDecision::Refuse => Err(Interruption::WriteRefused(write.path)),
        }
    }
}
