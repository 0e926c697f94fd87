//! How the engine starts cases. Its tests script this, with no process.

use std::path::PathBuf;
use std::time::Duration;

use formt::protocol::Task;
use formt_core::Cause;
use formt_core::site::Key;
use formt_files::Error;

use crate::process::Limits;
use crate::trace::Trace;

/// Starts cases. It is called from several threads.
pub trait Launcher: Sync {
    /// Runs what `request` asks for, and waits for its end.
    fn launch(&self, request: Request<'_>) -> Result<Launch, Error>;

    /// Whether what a run writes in the project is undone before the next one.
    fn undoes_writes(&self) -> bool;

    /// Whether the tests in the binary of `case` can leave each other anything in their process.
    fn shares_memory(&self, case: usize) -> bool;
}

/// One run.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// One case, or several tests of one binary.
    pub cases: &'a [usize],
    /// What the probes are to do.
    pub task: Task<'a>,
    /// What it may use.
    pub limits: Limits,
    /// What it may do, and what may run beside it.
    pub isolation: Isolation,
}

/// How a run is kept from disturbing others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isolation {
    /// It runs beside others, and is stopped before it writes a file, opens a socket, starts a
    /// program or does anything else that they could notice.
    Sealed,
    /// It runs beside others and may do anything, since the user has declared that harmless.
    Beside,
    /// Nothing else runs.
    Alone,
}

/// What came of a [`Request`].
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "nearly every launch has run")]
pub enum Launch {
    /// It ran.
    Ran(Run),
    /// It cannot run sealed. It has had no effect.
    Unsealable,
    /// The brake has stopped it.
    Braked,
}

/// A run that has ended.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// How.
    pub end: RunEnd,
    /// The start and the end of what it wrote.
    pub output: String,
    /// How long it took.
    pub time: Duration,
    /// The most memory that it was seen to use.
    pub memory: u64,
    /// What its probes counted.
    pub trace: Trace,
    /// The routines that it entered. None if that is not known.
    pub entered: Vec<Key>,
    /// A program of the project's that it started, and that has no probes.
    pub unprobed: Option<PathBuf>,
}

/// How a run ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum RunEnd {
    /// Its cases passed.
    #[default]
    Passed,
    /// They did not.
    Failed(Cause),
    /// It was stopped before it wrote to this path of the user's.
    Refused(PathBuf),
}

/// What one case may use under a mutant. Where nothing is set, that follows from its recording.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Budget {
    /// The time.
    pub time: Option<Duration>,
    /// The memory, in bytes.
    pub memory: Option<u64>,
    /// The operands that it evaluates.
    pub evaluations: Option<u64>,
}

impl Run {
    /// Whether its cases passed.
    pub fn passed(&self) -> bool {
        self.end == RunEnd::Passed
    }
}
