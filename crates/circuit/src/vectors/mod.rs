//! Test vectors: a value for each input, and perhaps the outputs to expect.

mod rows;
mod table;
mod write;

use std::path::Path;
use std::sync::Arc;

use formt_core::Position;
use formt_report::Warning;

use crate::circuit::{Circuit, Vector};
use crate::source::{self, Result, Source};
pub use write::Layout;

/// The most vectors in one file.
const MAX_ROWS: usize = 1_000_000;

/// The cases of one circuit.
#[derive(Debug, Default)]
pub struct Vectors {
    pub(crate) rows: Vec<Row>,
    /// What was left unread.
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug)]
pub(crate) struct Row {
    pub name: String,
    pub file: Arc<str>,
    pub position: Position,
    pub inputs: Vector,
    /// What each output has to be. It is empty if the row gives none.
    pub expected: Vec<Option<bool>>,
}

impl Vectors {
    /// Reads the vectors for `circuit` at `path`, which reports call `name`.
    pub fn load(circuit: &Circuit, path: &Path, name: &str) -> Result<Self> {
        Self::parse(circuit, name, &source::read(path, name)?)
    }

    /// Reads `text`, which is the file `name`. It is a table if it has a header that names the
    /// inputs, and else rows of bits.
    pub fn parse(circuit: &Circuit, name: &str, text: &str) -> Result<Self> {
        let source = Source::new(name, text);
        let mut reader =
            Reader { circuit, source: &source, file: name.into(), vectors: Self::default() };
        match table::Header::find(circuit, text) {
            Some(header) if header.is_certain(circuit, &source) => reader.table(&header),
            _ => reader.rows(),
        }?;
        Ok(reader.vectors)
    }

    /// Adds the vectors of `other`.
    pub fn append(&mut self, mut other: Self) {
        self.rows.append(&mut other.rows);
        self.warnings.append(&mut other.warnings);
    }

    /// Whether there is no vector.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

struct Reader<'a> {
    circuit: &'a Circuit,
    source: &'a Source<'a>,
    file: Arc<str>,
    vectors: Vectors,
}

impl Reader<'_> {
    /// Adds the row that starts `at`. Without a `label`, it is called by its number.
    fn add(
        &mut self,
        at: &str,
        label: Option<&str>,
        inputs: Vector,
        expected: Vec<Option<bool>>,
    ) -> Result<()> {
        let number = self.vectors.rows.len() + 1;
        if number > MAX_ROWS {
            let message = format!("there are more than {MAX_ROWS} vectors; leave some out");
            return Err(self.source.error(at, message));
        }
        let name = match label {
            Some(label) if label.parse::<usize>().is_err() => format!("{}: {label}", self.file),
            Some(number) => format!("{}: vector {number}", self.file),
            None => format!("{}: vector {number}", self.file),
        };
        let (file, position) = (Arc::clone(&self.file), self.source.position(at));
        self.vectors.rows.push(Row { name, file, position, inputs, expected });
        Ok(())
    }
}
