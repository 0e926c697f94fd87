//! Progress.

/// Follows a run. It is called from several threads.
pub trait Observer: Sync {
    /// A phase with `steps` steps begins.
    fn begin(&self, phase: Phase, steps: usize);
    /// One step is done.
    fn advance(&self);
    /// No case has killed the mutant with this index, though some reach it.
    fn survived(&self, _mutant: usize) {}
}

/// Nobody is following.
impl Observer for () {
    fn begin(&self, _: Phase, _: usize) {}
    fn advance(&self) {}
}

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
