//! Stopping a run early, without losing what it has found so far.

use std::sync::OnceLock;
use std::time::Instant;

use formt_files::Error;

use crate::process::DeferSignals;

/// Tells all parts of a run when to stop.
///
/// While it lives, Ctrl-C and other signals to stop only end the run. They end the process when the
/// token is dropped, so keep it until the report has been printed.
#[derive(Debug)]
pub struct StopToken {
    deadline: Option<Instant>,
    reason: OnceLock<StopReason>,
    signals: DeferSignals,
}

/// Why a run has stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The `time-limit` has passed.
    TimeLimit,
    /// `fail-fast` is set, and there is a finding.
    Finding,
    /// The process was told to end.
    Signal,
}

/// Why a piece of the engine's work has no result.
pub(crate) enum Halt {
    /// The [`StopToken`] says to stop.
    Stopped,
    /// The cases take more evaluations and turns than allowed.
    TooMuchWork,
    Failed(Error),
}

impl StopToken {
    /// A token that stops the run at `deadline`, if nothing has stopped it before.
    pub fn new(deadline: Option<Instant>) -> Self {
        Self { deadline, reason: OnceLock::new(), signals: DeferSignals::new() }
    }

    /// Stops the run. The first reason is kept.
    pub fn stop(&self, reason: StopReason) {
        self.reason.get_or_init(|| reason);
    }

    /// Why the run is to stop, if it is.
    pub fn reason(&self) -> Option<StopReason> {
        if self.signals.has_arrived() {
            return Some(StopReason::Signal);
        }
        if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            self.stop(StopReason::TimeLimit);
        }
        self.reason.get().copied()
    }

    /// Whether the run is to stop.
    pub fn is_stopped(&self) -> bool {
        self.reason().is_some()
    }

    /// Lets `?` leave a piece of work if the run is to stop.
    pub(crate) fn check(&self) -> Result<(), Halt> {
        if self.is_stopped() { Err(Halt::Stopped) } else { Ok(()) }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Halt {
    /// Separates work that was stopped on purpose, which gives `None`, from work that failed.
    pub(crate) fn none_if_stopped<T>(result: Result<T, Self>) -> Result<Option<T>, Error> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Self::Stopped | Self::TooMuchWork) => Ok(None),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}
