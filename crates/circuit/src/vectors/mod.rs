//! Reads and writes test vectors: a value for each input, and perhaps the outputs to expect.
//!
//! A file is either a [`table`] whose [`header`] names the ports, or [`rows`] of bits.

mod csv;
mod format;
mod header;
mod reader;
mod rows;
mod table;
mod test_vectors;

use std::path::Path;

use formt_files::Error;

use crate::circuit::Circuit;
use crate::input_text::{InputText, read_file};
pub use format::VectorFormat;
use header::TableHeader;
use reader::VectorReader;
pub use test_vectors::TestVectors;
pub(crate) use test_vectors::VectorRow;

impl TestVectors {
    /// Reads the vectors for `circuit` at `path`, which reports call `name`.
    pub fn load(circuit: &Circuit, path: &Path, name: &str) -> Result<Self, Error> {
        Self::parse(circuit, name, &read_file(path, name)?)
    }

    /// Reads `text`, which is the content of the file `name`. It is read as a table if it has a
    /// header that names the inputs, and else as rows of bits.
    pub fn parse(circuit: &Circuit, name: &str, text: &str) -> Result<Self, Error> {
        let source = InputText::new(name, text);
        let mut reader = VectorReader::new(circuit, &source);
        match TableHeader::find(circuit, &source) {
            Some(header) => reader.read_table(&header)?,
            None => reader.read_rows()?,
        }
        Ok(reader.vectors)
    }
}
