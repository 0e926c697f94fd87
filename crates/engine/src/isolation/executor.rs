//! Runs cases side by side where that is safe, and alone where it is not.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use formt::protocol::Task;
use formt_files::debug_log;

use super::reliability::{Reliability, Unreliable};
use crate::context::EngineContext;
use crate::launch::{Isolation, Launch, Request, RunKind, SealFailure, TestRun};
use crate::process::ProcessLimits;
use crate::reuse::FunctionIndex;
use crate::stop::Halt;

/// Makes every run of the engine. It is shared by all threads.
pub(crate) struct Executor<'a> {
    pub context: EngineContext<'a>,
    pub functions: FunctionIndex,
    pub(super) reliability: Reliability,
    /// Runs that go side by side hold this for reading, and a run that goes alone for writing.
    machine: RwLock<()>,
    /// Some run has gone beside others without a seal. From then on, any failure of a run that was
    /// not alone may be a collision.
    has_overlapped: AtomicBool,
}

/// Whether a run is first tried sealed.
#[derive(Clone, Debug)]
pub(crate) enum Sealing {
    Try,
    /// That would be of no use, for this reason.
    Skip(AloneReason),
}

/// Why a run has to go alone. It is for the debug log.
#[derive(Clone, Debug)]
pub(crate) enum AloneReason {
    Unsealable(SealFailure),
    UnsealedInBaseline,
    FailedBesideOthers,
    FailedUnmutated,
    ShownToUser,
}

/// The result of work that may have had to share the machine.
pub(super) enum Settled<T> {
    Yes(T),
    /// The work has to be done again with nothing else running.
    OnlyAlone(AloneReason),
}

impl<'a> Executor<'a> {
    pub(crate) fn new(context: EngineContext<'a>) -> Self {
        Self {
            context,
            reliability: Reliability::new(context.cases.len()),
            functions: context.cache_key.map(FunctionIndex::new).unwrap_or_default(),
            machine: RwLock::new(()),
            has_overlapped: AtomicBool::new(false),
        }
    }

    /// Runs `cases` with the least isolation that gives a result which can be believed: sealed, then
    /// overlapping if the user allows that, and then alone. Returns the run and its isolation.
    pub(crate) fn run(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: ProcessLimits,
        sealing: Sealing,
    ) -> Result<(TestRun, Isolation), Halt> {
        let sealed = Request { cases, task, limits, isolation: Isolation::Sealed };
        let mut reason = match sealing {
            Sealing::Skip(reason) => reason,
            Sealing::Try => match self.run_beside_others(sealed)? {
                Settled::Yes(run) => return Ok((run, Isolation::Sealed)),
                Settled::OnlyAlone(reason) => reason,
            },
        };
        if self.context.overlap {
            let overlapping = Request { isolation: Isolation::Overlapping, ..sealed };
            reason = match self.run_beside_others(overlapping)? {
                Settled::Yes(run) => return Ok((run, Isolation::Overlapping)),
                Settled::OnlyAlone(reason) => reason,
            };
        }
        let _exclusive = self.exclusive(cases, &reason);
        Ok((self.launch_alone(cases, task, limits)?, Isolation::Alone))
    }

    /// Runs `cases` sealed. `None` if they cannot run so.
    pub(crate) fn run_sealed(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: ProcessLimits,
    ) -> Result<Option<TestRun>, Halt> {
        let _shared = self.shared();
        match self.launch(Request { cases, task, limits, isolation: Isolation::Sealed })? {
            Settled::Yes(run) => Ok(Some(run)),
            Settled::OnlyAlone(_) => Ok(None),
        }
    }

    /// The cases that have failed with no mutant to blame, since the baseline.
    pub(crate) fn unreliable_cases(&self) -> BTreeMap<usize, Unreliable> {
        self.reliability.unreliable_cases()
    }

    fn run_beside_others(&self, request: Request<'_>) -> Result<Settled<TestRun>, Halt> {
        let _shared = self.shared();
        match self.launch(request)? {
            Settled::Yes(run) if !run.passed() && self.may_have_collided(request.isolation) => {
                Ok(Settled::OnlyAlone(AloneReason::FailedBesideOthers))
            }
            settled => Ok(settled),
        }
    }

    /// Whether another run may have disturbed a run with this `isolation`.
    pub(super) fn may_have_collided(&self, isolation: Isolation) -> bool {
        isolation != Isolation::Alone && self.has_overlapped.load(Relaxed)
    }

    /// Waits until no run is going alone, and keeps it so while the result is held.
    pub(super) fn shared(&self) -> RwLockReadGuard<'_, ()> {
        self.machine.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until no run is going on, and keeps all others out while the result is held.
    pub(super) fn exclusive(
        &self,
        cases: &[usize],
        reason: &AloneReason,
    ) -> RwLockWriteGuard<'_, ()> {
        let names: Vec<_> = cases.iter().map(|&case| &*self.context.cases[case].name).collect();
        debug_log!("alone: `{}`, because {reason}", names.join("`, `"));
        self.machine.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// The caller must hold [`Self::exclusive`], so that no other run is going on.
    pub(super) fn launch_alone(
        &self,
        cases: &[usize],
        task: Task<'_>,
        limits: ProcessLimits,
    ) -> Result<TestRun, Halt> {
        match self.launch(Request { cases, task, limits, isolation: Isolation::Alone })? {
            Settled::Yes(run) => Ok(run),
            Settled::OnlyAlone(_) => unreachable!("only a sealed run can break its seal"),
        }
    }

    /// Makes one run. The caller must hold the lock that the request's isolation needs.
    pub(super) fn launch(&self, request: Request<'_>) -> Result<Settled<TestRun>, Halt> {
        self.context.stop_token.check()?;
        if request.isolation == Isolation::Overlapping {
            self.has_overlapped.store(true, Relaxed);
        }
        let launch = self.context.launcher.launch(request)?;
        if request.kind() == RunKind::Mutated && request.isolation != Isolation::Sealed {
            self.reliability.note_unsealed_mutant_run();
        }
        let run = match launch {
            Launch::Ran(run) => run,
            Launch::Unsealable(failure) => {
                return Ok(Settled::OnlyAlone(AloneReason::Unsealable(failure)));
            }
            Launch::Stopped => return Err(Halt::Stopped),
        };
        // The cases of a batch take about equally long, so each is charged an equal share.
        let share = run.time / request.cases.len() as u32;
        for &case in request.cases {
            self.context.observer.case_ran(case, share);
        }
        Ok(Settled::Yes(run))
    }
}

impl fmt::Display for AloneReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unsealable(failure) => return failure.fmt(f),
            Self::UnsealedInBaseline => "its unmutated run could not be sealed",
            Self::FailedBesideOthers => "it failed beside other runs, which may have disturbed it",
            Self::FailedUnmutated => "it failed unmutated, and is checked again",
            Self::ShownToUser => "its output is for the user",
        })
    }
}
