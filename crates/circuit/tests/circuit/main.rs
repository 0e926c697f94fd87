//! Circuits, through the crate's own interface: text in, and a report or an error out.

mod netlists;
mod oracle;
mod vectors;
mod verdicts;

use std::path::Path;

use formt_circuit::{Circuit, Layout, Netlist, Vector};

/// A full adder. Its inputs are `a`, `b` and `cin`, and its outputs `sum` and `cout`.
const ADDER: &str = "INPUT(a)\nINPUT(b)\nINPUT(cin)\nOUTPUT(sum)\nOUTPUT(cout)\n\
    half = XOR(a, b)\nsum = XOR(half, cin)\nboth = AND(a, b)\nripple = AND(half, cin)\n\
    cout = OR(both, ripple)\n";

fn parse(name: &str, text: &str) -> Result<Circuit, String> {
    let format = Netlist::of(Path::new(name)).unwrap();
    Circuit::parse(format, name, text).map_err(|error| error.to_string())
}

#[track_caller]
fn circuit(name: &str, text: &str) -> Circuit {
    parse(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// All vectors of so many inputs, counting up with the first input as the highest bit.
fn all_vectors(inputs: usize) -> Vec<Vector> {
    let vector = |number: usize| (0..inputs).rev().map(|bit| number >> bit & 1 == 1).collect();
    (0..1 << inputs).map(vector).collect()
}

/// The outputs for [`all_vectors`], with a space between the vectors.
fn truth_table(circuit: &Circuit, inputs: usize) -> String {
    let text = Layout::Atalanta.write(circuit, &all_vectors(inputs));
    let rows = text.rsplit_once(":\n\n").unwrap().1.lines();
    rows.map(|row| row.rsplit(' ').next().unwrap()).collect::<Vec<_>>().join(" ")
}
