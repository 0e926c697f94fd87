//! Gives functions their meters.
//!
//! A meter notes that its function ran, so a verdict can be reused after an edit of a function that
//! its run never entered. It also counts turns, which are calls and rounds of loops, so that a
//! mutant that loops for ever can be stopped.
//!
//! This is a pass of its own because it also reads test code. To leave a meter out is always safe:
//! an edit of that function then counts against every verdict.

mod exposure;
mod functions;
mod known_attrs;
mod turns;

pub(crate) use functions::{MeterPass, MeterRegistry};
