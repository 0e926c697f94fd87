//! Lifts the conditions of Rust code into forms, and puts probes in their place.
//!
//! [`attribute`] does it to the tokens of one item, for the macros. [`mod@file`] does it to the text
//! of a whole file, for `cargo formt`. This crate knows nothing of processes or reports.

pub mod attribute;
mod attrs;
mod emit;
pub mod file;
mod flow;
mod lifter;
mod meaning;
mod modules;
mod operand;
mod print;
mod text;
