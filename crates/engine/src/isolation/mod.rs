//! Keeps runs from disturbing each other, and decides whether a failure was the mutant's doing.
//!
//! A run is first tried *sealed*: beside other runs, but stopped before it does anything that they
//! could notice. If it needs to, it runs again *alone*. `executor.rs` does that.
//!
//! A mutant that ran unsealed may have left anything behind, such as a file that makes the next
//! case fail. So a case's failure counts only if the case has passed unmutated since the last such
//! run. `reliability.rs` keeps track of that, and `kill.rs` decides whether a failure is a kill.

mod executor;
mod kill;
mod recheck;
mod reliability;

pub(crate) use executor::{AloneReason, Executor, Sealing};
pub(crate) use kill::{Attempt, AttemptEnd, Expected};
pub(crate) use recheck::MAX_RECHECKS;
pub(crate) use reliability::Unreliable;
