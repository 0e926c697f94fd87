//! Mutation testing for combinational circuits. Only `cargo formt logic` uses this crate, so users
//! of the harness never compile it.
//!
//! It reads a netlist and its test vectors. Each gate is a condition and each vector a case, and a
//! mutant is killed when it changes a primary output. For the other mutants, it either proves that
//! no vector can kill them, or finds vectors that do.
//!
//! ```
//! use formt_circuit::{Circuit, NetlistFormat, TestVectors};
//! use formt_core::Operator;
//!
//! let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XOR(a, b)";
//! let circuit = Circuit::parse(NetlistFormat::Bench, "xor.bench", text)?;
//! let vectors = TestVectors::parse(&circuit, "xor.vec", "00 0\n01 1")?;
//! let result = circuit.judge(&vectors, &[Operator::Force]);
//! // No vector sets `a`, so nothing notices if it is stuck at 0.
//! assert_eq!(result.run_report.report.summary.survived, 1);
//! assert!(result.missing_vectors[0][0]);
//! # Ok::<(), formt_files::Error>(())
//! ```
//!
//! # Terms
//!
//! | term | meaning |
//! |---|---|
//! | netlist | a file that lists gates and the wires between them |
//! | combinational | with no loop and no memory, so that the outputs depend only on the inputs |
//! | net | a wire. One gate or one primary input *drives* it, and any number of gates read it |
//! | primary input, primary output | an input or an output of the whole circuit, also called a *port* |
//! | pin | an input of one gate |
//! | fan-out | the gates that read a net |
//! | vector | a value for each primary input |
//! | stuck-at fault | a mutant in which one pin is always 0, or always 1 |
//! | observable | said of a net on a vector, if flipping the net changes a primary output |
//! | miter | two copies of a circuit, one of them changed, for a SAT solver to tell apart |
//! | lane | one bit position of a `u64`. The simulator runs 64 vectors at once, one in each lane |

mod circuit;
mod input_text;
mod judge;
mod read;
mod simulator;
mod vectors;

pub use circuit::{Circuit, InputVector};
pub use judge::CircuitResult;
pub use read::NetlistFormat;
pub use vectors::{TestVectors, VectorFormat};
