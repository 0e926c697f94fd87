//! The [`Report`] of a run, and everything that is made from it except the map. This crate does not
//! know how a verdict was reached.
//!
//! A report goes through these steps:
//!
//! 1. [`MutatedCondition`] turns a condition and the results of its mutants into a part of the
//!    report, with advice on the mutants that no case killed.
//! 2. [`AcceptedFindings`] reads the project's [`snapshot`]s, and notes in the report which
//!    [`finding`]s are accepted.
//! 3. [`gate()`] decides whether the run passes.
//! 4. [`formats`] prints the report. Each format for people shows the same [`Diagnostic`]s, in the
//!    same order.

mod accepted;
mod advice;
pub mod allowance;
mod diagnostic;
pub mod finding;
pub mod formats;
mod gate;
mod model;
mod mutant_id;
mod mutated_condition;
mod priority;
mod remedy;
mod run_report;
pub mod snapshot;
pub mod words;

pub use accepted::{AcceptedFindings, LegacyIds, SnapshotScope};
pub use advice::suggest_nearby_cases;
pub use diagnostic::{Diagnostic, TOP_DIAGNOSTICS};
pub use formt_core::{CaseStatus, Cause, Verdict};
pub use gate::{Exit, GateFailure, Policy, gate};
pub use model::{
    Assignment, Case, Closest, Condition, Counts, Exemption, FormText, Language, Mutant, Obstacle,
    Place, Report, Shard, SourceLine, Spec, Standing, Suggestion, Unexamined, VERSION, Warning,
};
pub use mutant_id::mutant_id;
pub use mutated_condition::{ConditionResults, MutantText, MutatedCondition};
pub use remedy::Remedy;
pub use run_report::{CaseFailure, CaseProblem, RunReport};
