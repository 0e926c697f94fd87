//! What the readers of tables and of rows share.

use std::sync::Arc;

use formt_files::Error;

use super::test_vectors::{TestVectors, VectorRow};
use crate::circuit::{Circuit, InputVector};
use crate::input_text::InputText;

const MAX_VECTORS_PER_FILE: usize = 1_000_000;

/// Collects the vectors of one file.
pub(super) struct VectorReader<'a> {
    pub circuit: &'a Circuit,
    pub source: &'a InputText<'a>,
    /// The file's name, which all rows share.
    file: Arc<str>,
    pub vectors: TestVectors,
}

/// What a file gives as the value of one port.
#[derive(Clone, Copy)]
pub(super) enum VectorBit {
    Known(bool),
    /// `x` or `-`: either value will do.
    DontCare,
}

impl VectorBit {
    pub(super) fn value(self) -> Option<bool> {
        match self {
            Self::Known(value) => Some(value),
            Self::DontCare => None,
        }
    }
}

impl<'a> VectorReader<'a> {
    pub(super) fn new(circuit: &'a Circuit, source: &'a InputText<'a>) -> Self {
        Self { circuit, source, file: source.name.into(), vectors: TestVectors::default() }
    }

    /// Adds the vector that starts at `span`. If it has no `label`, it is named by its number.
    pub(super) fn add_vector(
        &mut self,
        span: &str,
        label: Option<&str>,
        inputs: InputVector,
        expected: Vec<Option<bool>>,
    ) -> Result<(), Error> {
        let number = self.vectors.rows.len() + 1;
        if number > MAX_VECTORS_PER_FILE {
            let message =
                format!("there are more than {MAX_VECTORS_PER_FILE} vectors; leave some out");
            return Err(self.source.error(span, message));
        }
        let file = Arc::clone(&self.file);
        let name = match label {
            Some(label) if label.parse::<usize>().is_ok() => format!("{file}: vector {label}"),
            Some(label) => format!("{file}: {label}"),
            None => format!("{file}: vector {number}"),
        };
        let position = self.source.position(span);
        self.vectors.rows.push(VectorRow { name, file, position, inputs, expected });
        Ok(())
    }

    /// The value of an input that is written as `bit` at `span`. Unlike an output, it must have one.
    pub(super) fn input_value(&self, bit: VectorBit, span: &str) -> Result<bool, Error> {
        let message = "this input is left open, and what a vector kills can depend on it; give it \
                       0 or 1";
        bit.value().ok_or_else(|| self.source.error(span, message))
    }
}
