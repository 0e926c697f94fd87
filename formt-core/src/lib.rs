//! Spencer-Brown forms, their laws, their mutants, and proofs about them.
//!
//! This crate knows neither Rust syntax nor I/O.
//!
//! ```
//! use formt_core::{Condition, Operator, Prover, notation};
//!
//! let mut names = notation::Names::default();
//! let form = notation::parse_logic("a and (a or b)", &mut names)?;
//! assert_eq!(form.display(&names).to_string(), "((a)(a b))");
//!
//! let condition = Condition::of_variables(&form, &names);
//! let changes: Vec<_> = condition.mutants(&[Operator::Force]).iter().map(|m| m.change).collect();
//! let witnesses = Prover::new(&condition).witnesses(&changes);
//! // `b` is redundant, so its two mutants are among those that no case can kill.
//! assert!(witnesses[4].is_none() && witnesses[5].is_none());
//! # Ok::<(), notation::SyntaxError>(())
//! ```

mod change;
mod condition;
mod digest;
mod evidence;
mod form;
mod formula;
mod kind;
mod laws;
mod mutant;
pub mod notation;
mod number;
mod operand;
mod outline;
mod place;
mod proof;
mod rows;
mod sighting;
pub mod site;
mod table;
mod verdict;

pub use change::{Change, Operator};
pub use condition::{Condition, Fact, Listed};
pub use digest::Digest;
pub use evidence::{CaseRuns, Evidence, Rebuild};
pub use form::{Form, Item};
pub use formula::{Dialect, Formula};
pub use kind::Kind;
pub use laws::{Law, Simplify};
pub use mutant::Mutant;
pub use number::{Integer, Number, NumberKind};
pub use operand::{Comparison, Meaning, Operand, Relation, Side};
pub use place::{Lines, Location, Position};
pub use proof::{NewCase, Prover, Witness};
pub use rows::{Candidate, Nullity};
pub use sighting::{CaseObservation, OperandObservation};
pub use table::{Edge, Table, Target};
pub use verdict::{CaseStatus, Cause, MutantResult, SkipReason, Verdict};
