//! The interface through which the engine starts cases.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use formt::protocol::Task;
use formt_core::Cause;
use formt_core::site::ProbeKey;
use formt_files::Error;

use crate::process::{ProcessLimits, SideEffect};
use crate::trace::Trace;

/// Starts cases. It is called from several threads.
pub trait Launcher: Sync {
    /// Runs what `request` asks for, and waits for its end.
    fn launch(&self, request: Request<'_>) -> Result<Launch, Error>;

    /// Whether what a run writes in the project is undone before the next run.
    fn undoes_writes(&self) -> bool;

    /// Whether the tests in the binary of `case` can affect each other when they share a process,
    /// as through a mutable static.
    fn has_process_state(&self, case: usize) -> bool;
}

/// A request for one run.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// One case, or several tests of one binary.
    pub cases: &'a [usize],
    /// What the probes are to do.
    pub task: Task<'a>,
    /// What the run may use.
    pub limits: ProcessLimits,
    /// What the run may do, and what may run beside it.
    pub isolation: Isolation,
}

/// Whether a run is of the user's own code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunKind {
    /// No mutant is active.
    Unmutated,
    /// A mutant is active.
    Mutated,
}

/// How a run is kept from disturbing others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isolation {
    /// It runs beside others, and is stopped before it writes a file, opens a socket, starts a
    /// program or does anything else that they could notice.
    Sealed,
    /// It runs beside others and may do anything, because the user has set `overlap`.
    Overlapping,
    /// Nothing else runs.
    Alone,
}

/// What came of a [`Request`].
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "nearly every launch has run")]
pub enum Launch {
    /// It ran to its end.
    Ran(TestRun),
    /// It cannot run sealed. It has had no effect.
    Unsealable(SealFailure),
    /// It was cut short because the whole run is to stop.
    Stopped,
}

/// Why cases cannot run sealed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SealFailure {
    /// This system does not let formt watch what a process does.
    Unsupported,
    /// They were about to do this.
    SideEffect(SideEffect),
}

/// A run that has ended.
#[derive(Clone, Debug, Default)]
pub struct TestRun {
    /// How it ended.
    pub end: RunEnd,
    /// The start and the end of its output.
    pub output: String,
    /// How long it took.
    pub time: Duration,
    /// The most memory that it was seen to use.
    pub memory: u64,
    /// What its probes noted.
    pub trace: Trace,
    /// The functions that it entered. The list is empty if that is not known.
    pub entered_functions: Vec<ProbeKey>,
    /// A program of the project's that it started, and that has no probes.
    pub unprobed_program: Option<PathBuf>,
}

/// How a run ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum RunEnd {
    /// Its cases passed.
    #[default]
    Passed,
    /// A case failed, crashed or went past a limit.
    Failed(Cause),
    /// It was stopped before it wrote to this path of the user's.
    WriteRefused(PathBuf),
}

impl Request<'_> {
    /// Whether a mutant may be active in the run.
    pub fn kind(&self) -> RunKind {
        match self.task {
            Task::Mutate { .. } => RunKind::Mutated,
            Task::Idle | Task::Record { .. } => RunKind::Unmutated,
        }
    }
}

impl TestRun {
    /// Whether its cases passed.
    pub fn passed(&self) -> bool {
        self.end == RunEnd::Passed
    }
}

impl fmt::Display for SealFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsupported => f.write_str("this system does not let formt watch a process"),
            Self::SideEffect(effect) => write!(f, "it was about to {effect}"),
        }
    }
}
