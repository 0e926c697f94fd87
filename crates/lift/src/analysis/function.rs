//! The input of each analysis.

use std::collections::HashSet;

use syn::{Block, Signature};

use crate::macros::Macros;
use crate::syntax::tokens::{FlatTokens, contains_any};

/// A function with a body.
#[derive(Clone, Copy)]
pub(crate) struct AnalysedFunction<'a> {
    pub signature: &'a Signature,
    pub body: &'a Block,
    pub project_macros: &'a Macros,
    /// The macros that the function's own file or item has defined so far.
    pub local_macros: &'a HashSet<String>,
}

impl AnalysedFunction<'_> {
    /// Whether the user has a macro called `name`, which may shadow a well-known one.
    pub(super) fn is_user_macro(self, name: &str) -> bool {
        self.local_macros.contains(name) || self.project_macros.defines(name)
    }

    /// Whether the function is `unsafe`, or has an `unsafe` among its `body_tokens`.
    pub(super) fn has_unsafe(self, body_tokens: &FlatTokens) -> bool {
        body_tokens.contains_any(&["unsafe"]) || contains_any(self.signature, &["unsafe"])
    }
}
