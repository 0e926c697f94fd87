//! The part of a vector that matters for killing a mutant.

use std::cell::OnceCell;
use std::sync::Arc;

use formt_report::Assignment;

use crate::circuit::{Circuit, Net};

/// Values of some primary inputs that kill a mutant, whatever values the other inputs have.
pub(crate) struct InputWitness {
    /// Sorted by the input.
    pub values: Vec<(Net, bool)>,
    assignment: OnceCell<Assignment>,
}

impl InputWitness {
    pub(crate) fn new(values: Vec<(Net, bool)>) -> Self {
        Self { values, assignment: OnceCell::new() }
    }

    /// The witness that gives every input its value in `vector`.
    pub(crate) fn from_vector(vector: &[bool]) -> Self {
        Self::new(vector.iter().copied().enumerate().collect())
    }

    /// The values with their inputs' names, for the report. Many mutants may have the same witness,
    /// so this is made once and shared.
    pub(crate) fn to_assignment(&self, circuit: &Circuit) -> Assignment {
        let assignment = self.assignment.get_or_init(|| {
            let values = self.values.iter();
            values.map(|&(input, value)| (Arc::clone(&circuit.net_names[input]), value)).collect()
        });
        assignment.clone()
    }
}
