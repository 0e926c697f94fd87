//! A process that has ended.

use std::process::ExitStatus;
use std::time::Duration;

/// A process that has ended.
#[derive(Debug)]
pub struct FinishedProcess {
    /// How it ended.
    pub end: ProcessEnd,
    /// The start and the end of its output.
    pub output: String,
    /// The elapsed time, or the time on all processors if that is more.
    pub time: Duration,
    /// The most resident memory that it was seen to use.
    pub memory: u64,
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessEnd {
    /// It ended by itself.
    Exited(ExitStatus),
    /// It was killed at its time limit.
    TimedOut,
    /// It was killed at its memory limit.
    OutOfMemory,
    /// It was killed because [`ShouldStop`](super::ShouldStop) said so, or formt itself got a signal.
    Stopped,
    /// Its fork server died, so its status is not known.
    ServerDied,
}

impl FinishedProcess {
    /// Whether it exited with success.
    pub fn succeeded(&self) -> bool {
        matches!(self.end, ProcessEnd::Exited(status) if status.success())
    }

    /// Whether it ended by a signal, or on Windows by an exception.
    pub fn crashed(&self) -> bool {
        matches!(self.end, ProcessEnd::Exited(status) if status.code().is_none_or(|code| code < 0))
    }
}
