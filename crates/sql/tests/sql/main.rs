//! Tests the way from SQL text to predicates, mutants and advice.

mod finding;
mod proofs;
mod sqlite;
mod support;
