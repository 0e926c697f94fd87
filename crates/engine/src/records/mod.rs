//! What runs have shown. The steps of the engine write these records, and the journal keeps them
//! for later runs.

mod case;
mod index_set;
mod mutant;

pub(crate) use case::CaseRecord;
pub(crate) use index_set::{Footprint, IndexSet};
pub(crate) use mutant::{Kill, MutantRecord, OutcomeChange, Pass};
