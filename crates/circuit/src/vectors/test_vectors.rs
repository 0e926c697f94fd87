//! The vectors that have been read.

use std::sync::Arc;

use formt_core::Position;
use formt_report::Warning;

use crate::circuit::InputVector;

/// The vectors for one circuit. In the report, each is a case.
#[derive(Debug, Default)]
pub struct TestVectors {
    pub(crate) rows: Vec<VectorRow>,
    /// One for each column of a table that was not read.
    pub(crate) warnings: Vec<Warning>,
}

/// One vector, and where it is written.
#[derive(Debug)]
pub(crate) struct VectorRow {
    /// The name of its case.
    pub name: String,
    pub file: Arc<str>,
    pub position: Position,
    pub inputs: InputVector,
    /// For each primary output, the value that it has to have, if any. The list may also be empty.
    pub expected: Vec<Option<bool>>,
}

impl TestVectors {
    /// Adds the vectors of `other` after these.
    pub fn append(&mut self, mut other: Self) {
        self.rows.append(&mut other.rows);
        self.warnings.append(&mut other.warnings);
    }

    /// Whether there is no vector.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}
