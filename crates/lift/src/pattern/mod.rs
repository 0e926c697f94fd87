//! A model of Rust's patterns, which can be taken apart, compared, mutated and printed again.
//!
//! It knows nothing of where a pattern stands, and writes no probe. `find::pattern_site` uses it to
//! make a site of a pattern, and `write::note_arms` writes that site's probe.
//!
//! - `tree` is the model. `parse` builds it from syntax, and `print` turns it back.
//! - `cover` says which values two patterns share.
//! - `form` turns a pattern into a form, and `mutants` lists its mutants.

mod cover;
mod form;
mod mutants;
mod parse;
mod print;
mod tree;

pub(crate) use cover::Certainty;
pub(crate) use form::{GuardPresence, PatternForm};
pub(crate) use mutants::{
    LaterArm, NeverMatching, OperandPatterns, OtherArms, PatternMutant, PatternMutants,
};
pub(crate) use parse::NamingLints;
pub(crate) use tree::{PatternTree, PatternVariable};
