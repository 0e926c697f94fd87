//! What a process may use.

use std::time::Duration;

/// The limits of a process and its descendants.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProcessLimits {
    /// The time on a processor or asleep. Waiting for a processor does not count, so a busy machine
    /// brings no process closer to its limit.
    pub time: Option<Duration>,
    /// The resident memory, in bytes. A limit on address space would break allocators that reserve
    /// large ranges.
    pub memory: Option<u64>,
    /// When it is taken to be in an endless loop. The launcher enforces this one, through
    /// [`ShouldStop`], because only the probes know the turns.
    pub endless_loop: Option<LoopLimit>,
}

/// A process that has gone past both of these is in an endless loop.
#[derive(Clone, Copy, Debug)]
pub struct LoopLimit {
    /// Its calls, and the rounds of its loops.
    pub turns: u64,
    /// Its time, as for [`ProcessLimits::time`].
    pub time: Duration,
}

/// Is asked now and then whether to kill a process. It is given the time that the process has used.
pub type ShouldStop<'a> = &'a dyn Fn(Duration) -> bool;

impl ProcessLimits {
    /// A limit of time, and no other.
    pub fn of_time(time: Duration) -> Self {
        Self { time: Some(time), ..Self::default() }
    }
}
