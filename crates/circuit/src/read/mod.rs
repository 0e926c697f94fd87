//! Netlists. Each reader hands its gates to one [`Builder`], which checks the wiring.

mod bench;
mod blif;
mod builder;
mod cells;
mod refusal;
mod verilog;

use std::path::Path;

use crate::circuit::Circuit;
use crate::source::{self, Result, Source};
use builder::Builder;

/// A format of netlist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Netlist {
    /// That of the ISCAS benchmarks.
    Bench,
    /// The Berkeley Logic Interchange Format.
    Blif,
    /// Gate primitives and one-bit `assign`s.
    Verilog,
}

impl Netlist {
    /// The format that the extension of `path` names, if any.
    pub fn of(path: &Path) -> Option<Self> {
        match source::extension(path).as_str() {
            "bench" => Some(Self::Bench),
            "blif" | "eblif" => Some(Self::Blif),
            "v" | "sv" | "vg" => Some(Self::Verilog),
            _ => None,
        }
    }
}

impl Circuit {
    /// Reads the netlist at `path`, which reports call `name`.
    pub fn load(format: Netlist, path: &Path, name: &str) -> Result<Self> {
        Self::parse(format, name, &source::read(path, name)?)
    }

    /// Reads `text`, which is the file `name`.
    pub fn parse(format: Netlist, name: &str, text: &str) -> Result<Self> {
        let source = Source::new(name, text);
        let mut builder = Builder::new(&source);
        match format {
            Netlist::Bench => bench::read(&source, &mut builder),
            Netlist::Blif => blif::read(&source, &mut builder),
            Netlist::Verilog => verilog::read(&source, &mut builder),
        }?;
        builder.finish()
    }
}
