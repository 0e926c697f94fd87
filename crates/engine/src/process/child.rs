//! What each platform has to tell about a running process.

use std::io;
use std::time::{Duration, Instant};

/// A process that is running.
pub(super) trait RunningChild {
    /// Passes its output to `sink` until it ends or `time` is up. Returns whether it has ended.
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool>;

    /// What it and its descendants are using.
    fn usage(&self) -> Usage;
}

/// What a process and its descendants are using.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    /// Their time on a processor so far.
    pub processor: Duration,
    /// Their resident memory, in bytes.
    pub memory: u64,
    /// Some thread is running, or would be if a processor were free.
    pub is_runnable: bool,
}

/// The time that is left until `deadline`, or zero after it.
pub(super) fn time_until(deadline: Instant) -> Duration {
    deadline.saturating_duration_since(Instant::now())
}
