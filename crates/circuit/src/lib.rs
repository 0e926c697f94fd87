//! Combinational circuits: reading netlists and vectors, and judging each gate's mutants at the
//! primary outputs. Only the command uses it, so users of the harness never compile it.
//!
//! ```
//! use formt_circuit::{Circuit, Netlist, Vectors};
//! use formt_core::Operator;
//!
//! let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XOR(a, b)";
//! let circuit = Circuit::parse(Netlist::Bench, "xor.bench", text)?;
//! let vectors = Vectors::parse(&circuit, "xor.vec", "00 0\n01 1")?;
//! let judgement = circuit.judge(&vectors, &[Operator::Force]);
//! // No vector sets `a`, so nothing notices if it is stuck at 0.
//! assert_eq!(judgement.outcome.report.summary.survived, 1);
//! assert!(judgement.missing[0][0]);
//! # Ok::<(), formt_files::Error>(())
//! ```

mod circuit;
mod judge;
mod read;
mod simulator;
mod source;
mod vectors;

pub use circuit::{Circuit, Vector};
pub use judge::Judgement;
pub use read::Netlist;
pub use vectors::{Layout, Vectors};
