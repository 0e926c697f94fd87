//! Progress.

use std::time::Duration;

use formt_core::Verdict;

/// Follows a run. It is called from several threads.
pub trait Observer: Sync {
    /// A phase begins, with `steps` steps whose efforts add up to `effort`.
    fn begin(&self, _phase: Phase, _steps: usize, _effort: Duration) {}
    /// One step is done. An effort is a guess at its time, which only compares with other efforts.
    fn advance(&self, _effort: Duration) {}
    /// The case with this index has run for `time`.
    fn spent(&self, _case: usize, _time: Duration) {}
    /// The mutant with this index has just turned out to have survived, or to be unreached.
    fn found(&self, _mutant: usize, _verdict: Verdict) {}
}

/// Nobody is following.
impl Observer for () {}

/// A phase of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The cases run unmutated.
    Recording,
    /// The mutants run.
    Mutating,
    /// The cases that have killed run unmutated again.
    Confirming,
}
