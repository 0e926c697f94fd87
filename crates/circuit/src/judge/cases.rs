//! Runs the given vectors on the unmutated circuit, and compares the outputs that they expect.

use formt_core::CaseStatus;
use formt_report::words::{code, list};
use formt_report::{Case, CaseFailure, CaseProblem, Place};

use crate::circuit::Circuit;
use crate::simulator::{LANES, Simulator};
use crate::vectors::VectorRow;

/// Only the first few failing vectors get a message.
const MAX_EXPLAINED_FAILURES: usize = 10;

/// Each message names only the first few wrong outputs.
const MAX_NAMED_OUTPUTS: usize = 10;

/// The given vectors as cases of the report.
pub(super) struct CheckedVectors {
    /// One for each vector, in order.
    pub cases: Vec<Case>,
    /// The indexes of the cases that pass. Only these judge mutants.
    pub passing: Vec<usize>,
    /// Why the first few of the other cases fail.
    pub failures: Vec<CaseFailure>,
}

pub(super) fn check_vectors(
    circuit: &Circuit,
    simulator: &mut Simulator<'_>,
    rows: &[VectorRow],
) -> CheckedVectors {
    let mut cases = Vec::with_capacity(rows.len());
    let mut passing = Vec::new();
    let mut failures = Vec::new();
    for block in rows.chunks(LANES) {
        simulator.load_vectors(block.iter().map(|row| &row.inputs));
        for (lane, row) in block.iter().enumerate() {
            let status = match failure_message(circuit, row, &simulator.outputs_in_lane(lane)) {
                None => {
                    passing.push(cases.len());
                    CaseStatus::Passed
                }
                Some(output) => {
                    if failures.len() < MAX_EXPLAINED_FAILURES {
                        let name = row.name.clone();
                        failures.push(CaseFailure {
                            name,
                            problem: CaseProblem::AlwaysFails,
                            output,
                        });
                    }
                    CaseStatus::Failed
                }
            };
            let place = Place { file: row.file.to_string(), line: row.position.line };
            cases.push(Case { name: row.name.clone(), status, place: Some(place) });
        }
    }

    let failed_count = cases.len() - passing.len();
    if failed_count > MAX_EXPLAINED_FAILURES
        && let Some(last) = failures.last_mut()
    {
        last.output += &format!(
            "\n{failed_count} vectors fail in all; check that they are for this circuit, with its \
             inputs and outputs in its order"
        );
    }
    CheckedVectors { cases, passing, failures }
}

/// Says which of the `actual` outputs are not what `row` expects. `None` if all are.
fn failure_message(circuit: &Circuit, row: &VectorRow, actual: &[bool]) -> Option<String> {
    let mut wrong_outputs = Vec::new();
    for (index, &expected) in row.expected.iter().enumerate() {
        if expected == Some(!actual[index]) && wrong_outputs.len() < MAX_NAMED_OUTPUTS {
            let name = code(&circuit.net_names[circuit.outputs[index]]);
            wrong_outputs.push(format!("{name} is {}", u8::from(actual[index])));
        }
    }
    if wrong_outputs.is_empty() {
        return None;
    }
    Some(format!(
        "{}:{}:{}: {} in the circuit, and this vector expects the opposite; correct one of them",
        row.file,
        row.position.line,
        row.position.column,
        list(wrong_outputs)
    ))
}
