//! Helpers that all tests share.

use std::path::Path;

use formt_circuit::{Circuit, InputVector, NetlistFormat, VectorFormat};

/// A full adder. Its inputs are `a`, `b` and `cin`, and its outputs `sum` and `cout`.
pub(crate) const ADDER: &str = "INPUT(a)\nINPUT(b)\nINPUT(cin)\nOUTPUT(sum)\nOUTPUT(cout)\n\
    half = XOR(a, b)\nsum = XOR(half, cin)\nboth = AND(a, b)\nripple = AND(half, cin)\n\
    cout = OR(both, ripple)\n";

/// Reads `text` in the format that the file's `name` stands for.
pub(crate) fn try_parse_circuit(name: &str, text: &str) -> Result<Circuit, String> {
    let format = NetlistFormat::from_path(Path::new(name)).unwrap();
    Circuit::parse(format, name, text).map_err(|error| error.to_string())
}

#[track_caller]
pub(crate) fn parse_circuit(name: &str, text: &str) -> Circuit {
    try_parse_circuit(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// All vectors of this many inputs, counting up with the first input as the highest bit.
pub(crate) fn all_vectors(input_count: usize) -> Vec<InputVector> {
    let mut vectors = Vec::new();
    for number in 0..1_usize << input_count {
        vectors.push((0..input_count).rev().map(|bit| (number >> bit) & 1 == 1).collect());
    }
    vectors
}

/// The circuit's outputs for each of [`all_vectors`], with spaces between them.
pub(crate) fn truth_table(circuit: &Circuit, input_count: usize) -> String {
    let text = VectorFormat::Atalanta.write(circuit, &all_vectors(input_count));
    let (_heading, rows) = text.rsplit_once(":\n\n").unwrap();
    let outputs: Vec<&str> = rows.lines().map(|row| row.rsplit(' ').next().unwrap()).collect();
    outputs.join(" ")
}
