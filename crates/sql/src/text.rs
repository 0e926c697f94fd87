//! The input of this crate: text that may be SQL.

use std::ops::Range;

/// Text that may be SQL.
#[derive(Clone, Copy, Debug)]
pub struct SqlText<'a> {
    /// The text.
    pub text: &'a str,
    /// The bytes of each *hole*, in order. A hole stands for text that is only known at run time, as
    /// `{table}` does in a format string.
    pub holes: &'a [Range<usize>],
    /// Whether it is already known to be SQL, as the text of a `.sql` file is.
    pub is_sql: bool,
}

impl<'a> SqlText<'a> {
    /// A string that has no holes, and may be prose.
    pub fn string(text: &'a str) -> Self {
        Self { text, holes: &[], is_sql: false }
    }
}
