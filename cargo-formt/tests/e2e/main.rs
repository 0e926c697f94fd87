//! formt as its users meet it: small crates, built and tested by the real cargo.

mod advice;
mod any_mutant;
mod any_rust;
mod budget;
mod builds;
mod busy;
mod circuits;
mod command;
mod decisions;
mod differential;
mod disturbance;
mod gates;
mod harness;
mod logic;
mod names;
mod pull_requests;
mod reuse;
mod sql;
mod support;
