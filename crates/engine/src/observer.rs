//! How the engine tells of its progress.

use std::time::Duration;

use formt_core::Evidence;

/// Follows a run. It is called from several threads.
///
/// An *effort* is a guess at the time of a step. It is good only for comparing steps.
pub trait Observer: Sync {
    /// A phase begins, with `steps` steps whose efforts add up to `effort`.
    fn begin_phase(&self, _phase: Phase, _steps: usize, _effort: Duration) {}
    /// One step is done.
    fn finish_step(&self, _effort: Duration) {}
    /// The case with this index has just run for `time`.
    fn case_ran(&self, _case: usize, _time: Duration) {}
    /// By this evidence, the mutant with this index has survived or is unreached.
    fn found_gap(&self, _mutant: usize, _evidence: &Evidence) {}
}

/// An observer that does nothing.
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
