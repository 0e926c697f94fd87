//! The error of both parsers.

use std::fmt;

use super::limits::{MAX_DEPTH, MAX_SIZE};

/// Why a text is not a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The byte offset in the text.
    pub offset: usize,
    /// The cause and the remedy.
    pub message: String,
}

impl SyntaxError {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }

    pub(super) fn unclosed_bracket(offset: usize) -> Self {
        Self::new(offset, "this `(` is never closed; add a `)`")
    }

    pub(super) fn unopened_bracket(offset: usize) -> Self {
        Self::new(offset, "this `)` closes nothing; remove it or add a `(`")
    }

    pub(super) fn too_deep(offset: usize) -> Self {
        let message = format!("this nests more than {MAX_DEPTH} deep; split it into several specs");
        Self::new(offset, message)
    }

    pub(super) fn too_large(offset: usize) -> Self {
        let message = format!(
            "the form would have more than {MAX_SIZE} operands and marks; split it into several specs \
             (each `xor` and `iff` doubles its two sides)"
        );
        Self::new(offset, message)
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}
