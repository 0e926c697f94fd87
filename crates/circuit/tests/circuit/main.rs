//! Tests the crate through its public interface: text goes in, and a report or an error comes out.

mod netlists;
mod oracle;
mod random_design;
mod support;
mod vectors;
mod verdicts;
