//! What the probes observed of a condition while a case ran with no mutant active.

use crate::jump_table::{JumpTable, JumpTarget};

/// What one case did at one condition, over all the times that it evaluated it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CaseObservation {
    /// The case's index.
    pub case: usize,
    /// Roughly how much code the case runs. A smaller case is easier to copy.
    pub size: u64,
    /// One for each operand.
    pub operands: Vec<OperandObservation>,
}

/// The values that one operand had, over all of its evaluations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperandObservation {
    /// Whether it was ever false, and whether it was ever true.
    pub values: [bool; 2],
    /// For a [`Comparison`](crate::Comparison): its left and right side when they were closest.
    pub sides: Option<[i32; 2]>,
}

impl CaseObservation {
    /// The outcome of the condition with this `table`, if it was the same each time.
    pub fn only_outcome(&self, table: &JumpTable) -> Option<bool> {
        let mut outcomes = [false; 2];
        for edge in table.edges() {
            if self.operands[edge.operand].had(edge.value)
                && let JumpTarget::Exit(outcome) = table.target(edge)
            {
                outcomes[usize::from(outcome)] = true;
            }
        }
        only_one_of(outcomes)
    }
}

impl OperandObservation {
    /// Whether it ever had `value`.
    pub fn had(self, value: bool) -> bool {
        self.values[usize::from(value)]
    }

    /// Its value, if it had exactly one.
    pub fn only_value(self) -> Option<bool> {
        only_one_of(self.values)
    }
}

/// The truth value that occurred, if exactly one did.
fn only_one_of([was_false, was_true]: [bool; 2]) -> Option<bool> {
    if was_false == was_true { None } else { Some(was_true) }
}
