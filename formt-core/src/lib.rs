//! Spencer-Brown forms, their laws, their mutants, and proofs about them.
//!
//! A [`Form`] is the shape of a condition, and a [`Condition`] adds its operands. A [`Change`] turns it
//! into a mutant. A [`JumpTable`] is how probes run that mutant, and the [`Prover`] finds an input
//! on which it differs, or proves that there is none.
//!
//! This crate does no I/O and has no Rust parser. Forms, laws, mutants, jump tables and the solver's
//! encoding work alike for Rust, SQL, logic files and circuits. These parts do know some Rust:
//!
//! - [`site`] describes a condition in Rust source, and writes its mutants as Rust expressions.
//!   [`site::lexical`] skips Rust's comments and literals.
//! - [`Formula`] can be written with Rust's operators, and [`Number`] as a Rust literal.
//! - [`Comparison`] and [`Kind`] name Rust's comparison operators, literals and constructs.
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
mod jump_table;
mod kind;
mod laws;
mod location;
mod mutant;
pub mod notation;
mod number;
mod observation;
mod operand;
mod outline;
mod proof;
pub mod site;
mod sql;
mod verdict;

pub use change::{Change, Operator};
pub use condition::{Condition, Fact, ListedMutant};
pub use digest::Digest;
pub use evidence::{CaseRuns, Evidence, Rebuild};
pub use form::{Form, Item};
pub use formula::{Dialect, Formula};
pub use jump_table::{Edge, JumpTable, JumpTarget};
pub use kind::Kind;
pub use laws::{Law, Simplify};
pub use location::{Lines, Location, Position};
pub use mutant::FormMutant;
pub use number::{Integer, Number, NumberKind};
pub use observation::{CaseObservation, OperandObservation};
pub use operand::{Comparison, Meaning, Operand, Relation, RightSideKind};
pub use proof::{NewCase, Prover, Witness};
pub use sql::{FilterSubject, Nullity};
pub use verdict::{CaseStatus, Cause, MutantResult, SkipReason, Verdict};
