//! The mutants of some Rust specs, from their proofs to their part of the report.

mod allowances;
mod mutant;
mod planned;
mod report;
mod selection;
mod source;

pub(crate) use mutant::{PlannedMutant, to_runnable};
pub use planned::Plan;
pub(crate) use selection::OnlyMutant;
pub use selection::Selection;
pub use source::{SpecSource, SpecSources};
