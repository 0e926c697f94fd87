//! The one value that a run produces, and all that is made of it but the map. It does not know how
//! a verdict was reached.
//!
//! [`Proved`] turns a condition and the verdicts on its mutants into a part of the [`Report`]. A
//! [`AcceptedFindings`] of snapshots says what is accepted, and [`gate`] decides whether the run passes.
//! Each format for people shows the same [`Diagnostic`]s, in the same order.

mod advice;
pub mod allowance;
mod counts;
mod diagnostic;
pub mod finding;
pub mod formats;
mod gate;
mod hints;
mod ledger;
mod model;
mod outcome;
mod proved;
pub mod snapshot;
mod values;
pub mod words;
mod worth;

pub use advice::point_to_neighbours;
pub use counts::Counts;
pub use diagnostic::{Diagnostic, LEADING, Remedy};
pub use formt_core::{CaseStatus, Cause, Verdict};
pub use gate::{Exit, Objection, Policy, gate};
pub use hints::{Aside, Closest, Obstacle, Place, SourceLine, Suggestion, Warning};
pub use ledger::{AcceptedFindings, LegacyIds, Scope};
pub use model::{
    Case, Condition, Language, Mutant, Report, Shard, Spec, Standing, Unexamined, VERSION,
};
pub use outcome::{Failure, Outcome, Trouble};
pub use proved::{Judged, Proved, Wording, mutant_id};
pub use values::{Assignment, FormText};
