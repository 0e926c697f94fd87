//! Lifts the conditions of Rust code into forms, and puts probes in their place.
//!
//! [`attribute`] does it to the tokens of one item, for the macros. [`mod@file`] does it to the text
//! of a whole file, for `cargo formt`. Both take the same three steps:
//!
//! 1. `find` reads the syntax, and gives sites and the places of their probes.
//! 2. `write` turns each probe into edits. It sees no syntax.
//!    `meter` adds the edits that give functions their meters.
//! 3. `splice` makes the edits, in the tokens or in the text. It knows no kind of condition.
//!
//! This crate knows nothing of processes or reports.

pub mod attribute;
mod attrs;
pub mod constants;
pub mod file;
mod find;
mod found;
mod macros;
mod meaning;
mod meter;
pub mod modules;
mod node;
mod operand;
mod scope;
mod shape;
mod splice;
#[cfg(feature = "sql")]
pub mod sql;
#[cfg(not(feature = "sql"))]
#[path = "sql/absent.rs"]
mod sql;
mod study;
pub mod test_code;
mod text;
mod write;
