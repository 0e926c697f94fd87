//! What the user is told while a run goes on.

use formt_engine::Phase;

/// Shows the progress of a run. It is called from several threads.
pub trait Progress: Sync {
    /// A phase with `steps` steps begins.
    fn begin(&self, phase: Phase, steps: usize);
    /// One step is done.
    fn advance(&self);
    /// A survivor was found. `what` has its place and its change.
    fn found(&self, _what: &str) {}
}

/// What goes on in `phase`, in a few words.
pub fn describe(phase: Phase) -> &'static str {
    match phase {
        Phase::Recording => "recording cases",
        Phase::Mutating => "judging mutants",
        Phase::Confirming => "confirming kills",
    }
}
