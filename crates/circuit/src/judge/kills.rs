//! Finds which mutants the vectors in the simulator kill.
//!
//! Each list of mutants here is a sorted list of indexes, so the mutants of one gate are together.

use std::rc::Rc;

use super::mutants::{CircuitMutants, StuckAt};
use super::sensitivity::NodeSensitivity;
use crate::circuit::InputVector;
use crate::simulator::{InputWitness, LANES, Simulator, evaluate, in_all_lanes};

/// A mutant that some of the loaded vectors kill.
pub(super) struct SimulatedKill {
    pub mutant: usize,
    /// The lanes of those vectors.
    pub lanes: u64,
    /// The inputs that matter in the first of them.
    pub witness: Rc<InputWitness>,
}

/// Removes from `alive` the mutants that any of `vectors` kills. For each, calls `on_kill` with the
/// index of the first vector that does.
pub(super) fn find_first_kills(
    mutants: &CircuitMutants<'_>,
    simulator: &mut Simulator<'_>,
    vectors: &[&InputVector],
    alive: &mut Vec<usize>,
    mut on_kill: impl FnMut(usize, SimulatedKill),
) {
    for (block_index, block) in vectors.chunks(LANES).enumerate() {
        simulator.load_vectors(block.iter().copied());
        for kill in take_killed(mutants, simulator, alive) {
            let first_lane = kill.lanes.trailing_zeros() as usize;
            on_kill(block_index * LANES + first_lane, kill);
        }
    }
}

/// Removes from `alive` the mutants that the loaded vectors kill, and returns them with witnesses.
pub(super) fn take_killed(
    mutants: &CircuitMutants<'_>,
    simulator: &mut Simulator<'_>,
    alive: &mut Vec<usize>,
) -> Vec<SimulatedKill> {
    let mut killed = Vec::new();
    visit_kills(mutants, simulator, alive, |mutant, lanes| killed.push((mutant, lanes)));
    alive.retain(|mutant| killed.binary_search_by_key(mutant, |&(other, _)| other).is_err());

    let mut kills = Vec::with_capacity(killed.len());
    let all = &mutants.all;
    for same_gate in killed.chunk_by(|&(left, _), &(right, _)| all[left].net == all[right].net) {
        // A witness depends only on the gate and the lane, so one trace serves all of these mutants.
        let mut traced_lanes = 0;
        for &(_, lanes) in same_gate {
            traced_lanes |= lowest_lane(lanes);
        }
        let (first_mutant, _) = same_gate[0];
        let witnesses = simulator.witnesses(all[first_mutant].net, traced_lanes);
        for &(mutant, lanes) in same_gate {
            let earlier_traced_lanes = traced_lanes & (lowest_lane(lanes) - 1);
            let witness = Rc::clone(&witnesses[earlier_traced_lanes.count_ones() as usize]);
            kills.push(SimulatedKill { mutant, lanes, witness });
        }
    }
    kills
}

/// Calls `visit` with each of the `candidates` that a loaded vector kills, and with the lanes that
/// kill it.
pub(super) fn visit_kills(
    mutants: &CircuitMutants<'_>,
    simulator: &mut Simulator<'_>,
    candidates: &[usize],
    mut visit: impl FnMut(usize, u64),
) {
    let mut sensitivity = NodeSensitivity::default();
    for same_gate in mutants.group_by_gate(candidates) {
        let net = mutants.all[same_gate[0]].net;
        let gate = mutants.circuit.gate(net);
        let mut has_sensitivity = false;
        for &index in same_gate {
            let gate_mutant = &mutants.all[index];
            let flipped_lanes = match gate_mutant.stuck_at {
                Some(StuckAt { pin: stuck_pin, value }) => {
                    let faulty = evaluate(&gate.form, &|pin| {
                        if pin == stuck_pin {
                            in_all_lanes(value)
                        } else {
                            simulator.value(gate.pins[pin].net)
                        }
                    });
                    faulty ^ simulator.value(net)
                }
                None => {
                    if !has_sensitivity {
                        sensitivity.compute(&gate.form, &|pin| simulator.value(gate.pins[pin].net));
                        has_sensitivity = true;
                    }
                    sensitivity.lanes(gate_mutant.mutant.change.node())
                }
            };
            // Observability is costly, so it is found only for a gate that some mutant flips.
            if flipped_lanes == 0 {
                continue;
            }
            let killing_lanes = flipped_lanes & simulator.observable_lanes(net);
            if killing_lanes != 0 {
                visit(index, killing_lanes);
            }
        }
    }
}

/// The set that has only the lowest of `lanes`.
fn lowest_lane(lanes: u64) -> u64 {
    lanes & lanes.wrapping_neg()
}
