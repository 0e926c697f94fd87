//! The first step: each case runs unmutated.
//!
//! `recorder.rs` makes the runs, and their records form the [`Baseline`]. From those follow which
//! cases judge mutants (`roles.rs`), and what a case may use under a mutant (`limits.rs`).

mod limits;
mod recorder;
mod results;
mod roles;

pub(crate) use recorder::Recorder;
pub(crate) use results::Baseline;
pub use results::CaseResult;
pub(crate) use roles::CaseRole;
