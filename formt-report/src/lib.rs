//! The one value that a run produces, and all that is made of it but the map. It does not know how
//! a verdict was reached.
//!
//! [`Proved`] turns a condition and the verdicts on its mutants into a part of the [`Report`]. A
//! [`Ledger`] of snapshots says what is accepted, and [`gate`] decides whether the run passes.

mod counts;
pub mod formats;
mod gate;
mod ledger;
mod model;
mod outcome;
mod proved;
pub mod snapshot;
mod values;
pub mod words;

pub use counts::Counts;
pub use formt_core::{CaseStatus, Cause, Verdict};
pub use gate::{Exit, Objection, Policy, gate};
pub use ledger::{Former, Ledger, Scope};
pub use model::{
    Case, Condition, Language, Mutant, Report, Shard, Spec, Standing, Suggestion, Unexamined,
    VERSION,
};
pub use outcome::{Failure, Outcome, Trouble};
pub use proved::{Judged, Proved, Wording, mutant_id};
pub use values::{Assignment, FormText};
