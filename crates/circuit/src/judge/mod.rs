//! From a circuit and its vectors to verdicts, and to the vectors that are missing.
//!
//! [`steps`] does these in order:
//!
//! 1. [`mutants`] makes each gate's mutants.
//! 2. [`cases`] checks the given vectors against their expected outputs.
//! 3. [`kills`] finds the first given vector that kills each mutant.
//! 4. [`search`] finds a witness for each remaining mutant, or proves it equivalent with a [`miter`].
//! 5. [`pack`] merges those witnesses into a few new vectors.
//! 6. [`report`] turns all that into a spec of the report.

mod advice;
mod cases;
mod gate_form;
mod kills;
mod miter;
mod mutants;
mod pack;
mod report;
mod search;
mod sensitivity;
mod solver;
mod steps;

pub use steps::CircuitResult;
