//! The first step. It walks the syntax in the order of evaluation, and changes nothing. Its result
//! is a site for each condition, and a plan for each probe.
//!
//! One [`Finder`] does the whole walk, and most modules here add methods to it:
//!
//! - `finder`, `context` and `known_values` hold its state.
//! - `walk` and `control_flow` visit the code, and call the reader for each kind of condition.
//! - Those readers are `boolean`, `predicate`, `match_arms`, `let_tests`, `check` and `sql_strings`.
//!   The two for patterns share `pattern_site`.
//! - `macro_calls` and `macro_bodies` take the walk into macros.
//! - `sites` adds what a reader has found, and `identity` gives equal conditions different ids.

mod boolean;
mod check;
mod context;
mod control_flow;
mod finder;
mod identity;
mod known_values;
mod let_tests;
mod macro_bodies;
mod macro_calls;
mod match_arms;
#[cfg(not(feature = "sql"))]
mod no_sql;
mod operand;
mod pattern_site;
mod predicate;
mod range_facts;
mod sites;
#[cfg(feature = "sql")]
mod sql_strings;
mod walk;

pub(crate) use finder::{FindOptions, Finder};
#[cfg(feature = "sql")]
pub(crate) use identity::{Disambiguators, assign_keys};
