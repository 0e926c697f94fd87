//! Stopping a run early, with what it knows.

use std::sync::OnceLock;
use std::time::Instant;

use formt_files::Error;

use crate::process::Reprieve;

/// Stops a run. While it lives, Ctrl-C and its kin pull it, and they end the process only when it is
/// dropped. So keep it until the report is out.
#[derive(Debug)]
pub struct StopToken {
    deadline: Option<Instant>,
    reason: OnceLock<Stop>,
    reprieve: Reprieve,
}

/// Why a run has stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Its time was up.
    TimeLimit,
    /// It had found what it was looking for.
    Finding,
    /// The process was told to end.
    Signal,
}

/// Why a piece of work has no result.
pub(crate) enum Halt {
    /// The brake is on.
    Braked,
    /// The cases do more work than allowed.
    Heavy,
    Failed(Error),
}

impl StopToken {
    /// A brake that pulls itself at `deadline`.
    pub fn new(deadline: Option<Instant>) -> Self {
        Self { deadline, reason: OnceLock::new(), reprieve: Reprieve::default() }
    }

    /// Stops the run, unless it has stopped already.
    pub fn pull(&self, reason: Stop) {
        self.reason.get_or_init(|| reason);
    }

    /// Why the run is to stop, if it is.
    pub fn reason(&self) -> Option<Stop> {
        if self.reprieve.is_used() {
            return Some(Stop::Signal);
        } else if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            self.pull(Stop::TimeLimit);
        }
        self.reason.get().copied()
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Halt {
    /// `None` for work that was stopped on purpose.
    pub(crate) fn excuse<T>(result: Result<T, Self>) -> Result<Option<T>, Error> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Self::Braked | Self::Heavy) => Ok(None),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}
