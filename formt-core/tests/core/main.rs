//! Checks the calculus against direct evaluation and truth tables.

mod comparisons;
mod laws;
mod mutants;
mod notation;
mod proofs;
mod support;
