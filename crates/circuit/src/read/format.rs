//! The formats of netlist that can be read.

use std::path::Path;

use crate::input_text::lowercase_extension;

/// A format of netlist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NetlistFormat {
    /// The format of the ISCAS benchmarks, with lines such as `y = NAND(a, b)`.
    Bench,
    /// The Berkeley Logic Interchange Format.
    Blif,
    /// Structural Verilog: gate primitives and one-bit `assign`s.
    Verilog,
}

impl NetlistFormat {
    /// The format that the extension of `path` stands for, if any.
    pub fn from_path(path: &Path) -> Option<Self> {
        match lowercase_extension(path).as_str() {
            "bench" => Some(Self::Bench),
            "blif" | "eblif" => Some(Self::Blif),
            "v" | "sv" | "vg" => Some(Self::Verilog),
            _ => None,
        }
    }
}
