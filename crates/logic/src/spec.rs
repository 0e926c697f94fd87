//! A specification and its cases.

use formt_core::notation::Names;
use formt_core::{Form, Location, Simplify};

/// One `[[spec]]` of a logic file.
#[derive(Clone, Debug, Default)]
pub struct LogicSpec {
    /// Its name.
    pub name: String,
    /// Its file, as the user gave it.
    pub file: String,
    /// Where its formula is.
    pub location: Location,
    /// The lines of `location`.
    pub excerpt: String,
    /// Its formula, as written.
    pub text: String,
    /// Its variables.
    pub names: Names,
    /// Its form over `names`, before any law is applied.
    pub form: Form,
    /// How far the form is simplified.
    pub simplify: Simplify,
    /// Its cases.
    pub cases: Vec<LogicCase>,
}

/// Values for some variables, and what the specification must then be.
#[derive(Clone, Debug)]
pub struct LogicCase {
    /// Its name in reports, which starts with the name of its spec.
    pub(crate) name: String,
    pub(crate) location: Location,
    /// The variables that it sets. It covers all values of the others.
    pub(crate) given: Vec<(String, bool)>,
    /// A constant, or a form over the spec's variables.
    pub(crate) expect: Form,
}
