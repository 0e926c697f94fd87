//! Reads netlists.
//!
//! Each format has a reader, which adds ports and gates to a [`NetlistBuilder`] in the order of the
//! file. [`order`] then sorts the gates and checks the wiring, and [`assemble`] makes the circuit.

mod assemble;
mod bench;
mod blif;
mod builder;
mod format;
mod gate_types;
mod order;
mod refusal;
mod verilog;

use std::path::Path;

use formt_files::Error;

use crate::circuit::Circuit;
use crate::input_text::{InputText, read_file};
use builder::NetlistBuilder;
pub use format::NetlistFormat;

impl Circuit {
    /// Reads the netlist at `path`, which reports call `name`.
    pub fn load(format: NetlistFormat, path: &Path, name: &str) -> Result<Self, Error> {
        Self::parse(format, name, &read_file(path, name)?)
    }

    /// Reads `text`, which is the content of the file `name`.
    pub fn parse(format: NetlistFormat, name: &str, text: &str) -> Result<Self, Error> {
        let source = InputText::new(name, text);
        let mut builder = NetlistBuilder::new(&source);
        match format {
            NetlistFormat::Bench => bench::read(&source, &mut builder)?,
            NetlistFormat::Blif => blif::read(&source, &mut builder)?,
            NetlistFormat::Verilog => verilog::read(&source, &mut builder)?,
        }
        assemble::assemble_circuit(&builder)
    }
}
