//! The notations of logic files: ordinary logic, and brackets.

mod brackets;
mod lexer;
mod logic;

use std::collections::HashMap;
use std::fmt;
use std::ops::Deref;

pub use brackets::parse_form;
pub(crate) use lexer::is_plain_name;
pub use logic::parse_logic;

/// The deepest nesting of parentheses, and of marks after translation.
pub const MAX_DEPTH: usize = 256;

/// The most operands and marks in one form, after translation.
pub const MAX_SIZE: usize = 50_000;

/// The variables met so far. A parsed form's leaves are indexes into this list.
#[derive(Clone, Debug, Default)]
pub struct Names {
    names: Vec<String>,
    indexes: HashMap<String, usize>,
}

impl Names {
    /// The index of `name`, if it is known.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.indexes.get(name).copied()
    }

    fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.indexes.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }
}

impl Deref for Names {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.names
    }
}

/// Why a text is not a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The byte offset in the text.
    pub offset: usize,
    /// The cause and the remedy.
    pub message: String,
}

impl SyntaxError {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }

    fn too_deep(offset: usize) -> Self {
        Self::new(
            offset,
            format!("this nests more than {MAX_DEPTH} deep; split it into several specs"),
        )
    }

    fn too_large(offset: usize) -> Self {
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
