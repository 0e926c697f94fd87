//! Simulates a circuit on 64 vectors at a time, one in each lane of a `u64`.
//!
//! A mutant changes one gate, and cannot change the values at that gate's pins. So a vector kills it
//! exactly if the mutant flips the gate's output, and that output is observable. The second half is
//! the costly one, but it is the same for all mutants of a gate. [`Simulator::observable_lanes`]
//! finds it once, and no mutated circuit is ever simulated.

mod lanes;
mod net_queue;
mod simulation;
mod trace;
mod witness;

pub(crate) use lanes::{LANES, evaluate, in_all_lanes, lane_indexes};
pub(crate) use simulation::Simulator;
pub(crate) use witness::InputWitness;
