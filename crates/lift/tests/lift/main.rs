//! The lifter, from text to sites and probed text.

mod advice;
mod booleans;
mod constants;
mod ids;
mod integers;
mod macros;
mod meters;
mod patterns;
mod predicates;
mod random_matches;
mod support;
mod ties;
