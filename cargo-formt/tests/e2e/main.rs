//! End-to-end tests of formt as its users meet it: small crates, built and tested by the real
//! cargo.
//!
//! Start every process through `support`, which limits how long a test waits for it.

mod advice;
mod builds;
mod busy;
mod circuits;
mod command;
mod condition_kinds;
mod condition_names;
mod constructs;
mod debug_log;
mod differential;
mod early_stops;
mod endless_loops;
mod gates;
mod harness;
mod hostile_mutants;
mod isolation;
mod logic;
mod pull_requests;
mod reuse;
mod sql;
mod support;
